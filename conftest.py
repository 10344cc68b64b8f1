"""Share the tests between processes, keeping together those that share a kernel or a fixture."""

from pathlib import Path

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    for item in items:
        given = item.callspec.params.values() if hasattr(item, "callspec") else ()
        notebooks = [v.stem for v in given if isinstance(v, Path) and v.suffix == ".ipynb"]
        group = "-".join([item.path.parent.name, item.path.stem, *notebooks])
        item.add_marker(pytest.mark.xdist_group(group))
