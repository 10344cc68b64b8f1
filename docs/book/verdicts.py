"""Collect a notebook's verdicts from its outputs, and link each to its derivation."""

import html
import re
from typing import Any

import nbformat

_HEADER = "| Claim | Verdict | Evidence | Finding |"


def link_verdicts(notebook: Any, name: str) -> str:
    """Put a link target before each derivation, and return the notebook's section of the page."""
    tables = [
        text for cell in notebook.cells for text in _outputs(cell) if text.startswith(_HEADER)
    ]
    if not tables:
        return ""
    table, _, tally = tables[-1].partition("\n\n")
    header, rule, *rows = table.splitlines()
    lines, starts = [], set()
    for row in rows:
        statement, _, rest = row.removeprefix("| ").partition(" | ")
        start = _start_of_derivation(notebook.cells, statement)
        starts.add(start)
        lines.append(f"| [{statement}](#verdict-{name[:2]}-{start}) | {rest}")
    title = notebook.cells[0].source.partition("\n")[0].lstrip("# ")
    for start in sorted(starts, reverse=True):
        notebook.cells.insert(
            start, nbformat.v4.new_markdown_cell(f"(verdict-{name[:2]}-{start})=")
        )
    parts = [f"## {title}", "", "```{table}", ":class: verdicts", "", header, rule, *lines, "```"]
    return "\n".join([*parts, "", tally, ""])


def _outputs(cell: Any) -> list[str]:
    return [output.get("data", {}).get("text/markdown", "") for output in cell.get("outputs", [])]


def _start_of_derivation(cells: list[Any], statement: str) -> int:
    """Return the cell after the previous verdict, or the last heading if that comes later."""
    start, forms = 1, (f"> {statement}: **", f"| {statement} |")
    for i, cell in enumerate(cells):
        if cell.cell_type == "markdown" and re.search(r"^##+ ", cell.source, re.M):
            start = i
        shown = any(form in text for form in forms for text in _outputs(cell))
        if ".judge(" in cell.source and cell.cell_type == "code":
            if shown or f'"{html.unescape(statement)}"' in cell.source:
                return start
            start = i + 1
    raise ValueError(f"No cell gives the verdict on '{html.unescape(statement)}'.")
