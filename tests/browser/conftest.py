"""A real JupyterLab on a copy of the course, and a real Chromium to drive it."""

import json
import os
import sys

import pytest

from docs.book.chromium import browser, find_chromium
from tests.jupyter_server import serving

SETTINGS = {
    # Draw every cell, and not only those in view, so that all of them can be inspected.
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="session")
def chromium():
    with browser(find_chromium()) as running:
        yield running


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """Return a function that gives the address of a notebook."""
    home, course = tmp_path_factory.mktemp("jupyter"), tmp_path_factory.mktemp("course")
    for name, values in SETTINGS.items():
        path = home / "lab/user-settings/@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    folders = {f"JUPYTER_{name}_DIR": str(home) for name in ("RUNTIME", "CONFIG", "DATA")}
    command = [sys.executable, "-m", "pplib", "lab", str(course), "--expose-app-in-browser"]
    with serving(command, os.environ | folders, course) as server:
        url, token = server.info["url"], server.info["token"]
        yield lambda name: f"{url}lab/workspaces/w{name[:2]}/tree/{name}?token={token}"
