"""Small, wrong changes to a paper's module: to each equation, and to each set of parameters."""

import ast
import random
import re
from dataclasses import dataclass
from pathlib import Path

import pplib.papers
from pplib.course.notebooks import course_notebooks

PAPERS = Path(pplib.papers.__file__).parent
EQUATION = re.compile(r"^[^#\n]*?\bd\w+/dt = ([^\n\"#]*)", re.M)
# Equations that a function builds, since their number is not fixed.
BUILT = {"predator_discrimination": ["(intake - ", '_named("r", j) - ', "(gain - "]}


@dataclass(frozen=True)
class Mutant:
    notebook: Path
    module: Path
    start: int
    end: int
    replacement: str

    @property
    def source(self):
        text = self.module.read_text(encoding="utf-8")
        return text[: self.start] + self.replacement + text[self.end :]

    def __str__(self):
        line = self.source[: self.start].count("\n")
        return f"{self.module.name}:{line + 1}: {self.source.splitlines()[line].strip()}"


def paper_notebooks():
    """Return each paper's module, with its notebook."""
    pairs = {PAPERS / f"{path.stem[3:].replace('-', '_')}.py": path for path in course_notebooks()}
    return {module: path for module, path in pairs.items() if module.exists()}


def mutants(module, *, seed=0, every=False):
    """Return one mutant for each equation and parameter set, chosen by `seed`, or all of them."""
    text, notebook = module.read_text(encoding="utf-8"), paper_notebooks()[module]
    groups = [*_equation_changes(text, module.stem), *_parameter_changes(text)]
    choose = random.Random(seed).choice
    changes = [change for group in groups for change in (group if every else [choose(group)])]
    return [Mutant(notebook, module, *change) for change in changes]


def _equation_changes(text, name):
    for equation in EQUATION.finditer(text):
        offset = equation.start(1)
        changes = [(offset, offset, "1.1*")]
        for sign in re.finditer(r"[+-]", equation[1]):
            place = offset + sign.start()
            changes.append((place, place + 1, "-" if sign[0] == "+" else "+"))
            changes.append((place + 1, place + 1, " 1.1*"))
        yield changes
    for snippet in BUILT.get(name, []):
        place = text.index(snippet) + len(snippet) - 2
        yield [(place, place + 1, "+")]


def _parameter_changes(text):
    """Move a number by a tenth, in each mapping of parameters and in each start."""
    lines = text.splitlines(keepends=True)

    def offset(line, column):
        return len("".join(lines[: line - 1])) + len(lines[line - 1].encode()[:column].decode())

    for statement in ast.parse(text).body:
        if not isinstance(statement, ast.Assign | ast.AnnAssign):
            continue
        groups = [node.values for node in ast.walk(statement) if isinstance(node, ast.Dict)]
        groups += [statement.value.elts] if isinstance(statement.value, ast.Tuple) else []
        for group in groups:
            changes = []
            for node in filter(_is_number, group):
                start = offset(node.lineno, node.col_offset)
                end = offset(node.end_lineno, node.end_col_offset)
                changed = "0.1" if text[start:end] == "0" else f"({text[start:end]}) * 1.1"
                changes.append((start, end, changed))
            if changes:
                yield changes


def _is_number(node):
    if isinstance(node, ast.BinOp):
        return _is_number(node.left) and _is_number(node.right)
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).rpartition(".")[2] in ("Rational", "Fraction")
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)
