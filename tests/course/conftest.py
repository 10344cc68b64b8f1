import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from pplib.course import notebooks
from tests.jupyter_server import serving

ROOT = Path(__file__).parents[2]


@pytest.fixture
def environment(tmp_path):
    """The variables of a user with an empty home, whose "python3" kernel is some other Python."""
    home = tmp_path / "home"
    for name in ("python3", "other"):
        kernel = home / "jupyter" / "kernels" / name / "kernel.json"
        kernel.parent.mkdir(parents=True)
        kernel.write_text(json.dumps({"argv": ["no-such-python"], "display_name": name}))
    names = ["JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_PATH"]
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return kept | dict.fromkeys(names, str(home / "jupyter")) | {"HOME": str(home)}


@pytest.fixture
def serve(tmp_path, environment):
    return lambda command, cwd=tmp_path: serving(command, environment, cwd)


@pytest.fixture
def clone(tmp_path):
    """A repository of the project as it stands, with the litter that working in one leaves."""
    clone = tmp_path / "clone"
    for name in ("pplib", "notebooks", "binder"):
        shutil.copytree(ROOT / name, clone / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "conftest.py", "environment.yml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, clone)
    for name in (
        "notebooks/.ipynb_checkpoints/01-litter-checkpoint.ipynb",
        "notebooks/01-litter-Copy1.ipynb",
        "notebooks/litter.ipynb",
        "notebooks/litter.png",
        "pplib/.ipynb_checkpoints/litter-checkpoint.py",
        "pplib/litter.py.orig",
        "litter.txt",
    ):
        (clone / name).parent.mkdir(exist_ok=True)
        (clone / name).write_text("{}")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in ("init -q", "add .", "commit -q --no-gpg-sign -m course"):
        subprocess.run([*git, *words.split()], cwd=clone, check=True)
    return clone


@pytest.fixture
def small_course(tmp_path, monkeypatch):
    """Stand a clone with two tiny notebooks in for the real one, and return its root."""
    root = tmp_path / "course"
    (root / "pplib").mkdir(parents=True)
    (root / "notebooks").mkdir()
    for name in ("00-primer", "01-paper"):
        exercise = new_code_cell("answers.one.check(...)", metadata={"tags": ["exercise"]})
        exercise.outputs = [new_output("stream", text="Correct. It is 42.")]
        solution = "<details><summary>Solution</summary>It is 42.</details>"
        cells = [
            new_markdown_cell(f"# The {name[3:]}"),
            exercise,
            new_markdown_cell(solution, metadata={"tags": ["solution"]}),
        ]
        nbformat.write(new_notebook(cells=cells), root / "notebooks" / f"{name}.ipynb")
    monkeypatch.setattr(notebooks, "PACKAGE", root / "pplib")
    monkeypatch.chdir(root)
    return root


@pytest.fixture
def editing():
    """Open a notebook, and save whatever is done to it."""

    @contextmanager
    def opened(path):
        notebook = nbformat.read(path, 4)
        yield notebook
        nbformat.write(notebook, path)

    return opened
