"""Run a notebook on a changed copy of its paper, in a process of its own. No file is touched."""

import os
import subprocess
import sys
import types
from pathlib import Path

import nbformat

import pplib
import pplib.papers

SECONDS = 600


def outcome(notebook, module, source):
    """Return "caught: …" if a check raises, and otherwise what happened instead."""
    try:
        finished = subprocess.run(
            [sys.executable, "-m", "tests.mutation.trial", str(notebook), module.stem],
            input=source,
            capture_output=True,
            encoding="utf-8",
            cwd=Path(__file__).resolve().parents[2],
            env=os.environ | {"MPLBACKEND": "Agg", "PYTHONUTF8": "1", "OMP_NUM_THREADS": "1"},
            timeout=SECONDS,
        )
    except subprocess.TimeoutExpired:
        return "timed out"
    return (finished.stdout if finished.returncode == 0 else finished.stderr).splitlines()[-1]


def _run(notebook, name, source):
    module = sys.modules[f"pplib.papers.{name}"] = types.ModuleType(f"pplib.papers.{name}")
    exec(source, vars(module))
    setattr(pplib.papers, name, module)
    namespace = {}
    for cell in nbformat.read(notebook, 4).cells:
        try:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
        except pplib.CheckError as error:
            return f"caught: {error}"
        except Exception as error:  # Run All would stop here too, but not at a check
            return f"crashed: {error!r}"
    return "survived"


if __name__ == "__main__":
    print(" ".join(_run(*sys.argv[1:], sys.stdin.read()).split()))
