"""Imports run one way, so that each layer can be read without those above it."""

import ast
from pathlib import Path

import pytest

import pplib

ROOT = Path(pplib.__file__).parent
MAY_IMPORT = {
    "": set(),
    "symbolic": {"symbolic"},
    "numeric": {"symbolic", "numeric"},
    "teaching": {"symbolic", "numeric", "teaching"},
    "papers": set(),
    "answers": {"teaching"},
    "course": {"course"},
}


def imported_layers(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("pplib.")} & set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    paths = [
        path
        for path in (ROOT / layer).glob("**/*.py" if layer else "*.py")
        if not path.stem.endswith("__")
    ]
    assert paths
    for path in paths:
        assert imported_layers(path) <= MAY_IMPORT[layer], path.name
