"""Start the Chromium or Chrome that is installed, for the PDFs and the browser tests."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class MissingBrowser(Exception):
    """No browser could be found."""


def find_chromium() -> str:
    """Return the program that the variable CHROMIUM names, or else one from the PATH."""
    names = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else _NAMES
    for name in names:
        if path := shutil.which(name):
            return path
    raise MissingBrowser(f"Found no {names[0]}. Install Chromium, or set CHROMIUM to its program.")


@contextmanager
def browser(program: str) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)
