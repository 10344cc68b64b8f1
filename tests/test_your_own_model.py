"""Notebook 06 must answer, or refuse in a sentence, when its one cell holds another model."""

import nbformat
import pytest

import pplib as pp
from pplib.course.notebooks import course_notebooks
from pplib.teaching.attempts import Refusal

MODELS = {  # the equations and start, then the results that do not apply
    "one species": ("N' = N(1 - N) - k/10", {"N": 0.5}, {"branch", "cycle"}),
    "no Hopf point": ("H' = H(k - H - L); L' = L(H - 1)", {"H": 1, "L": 2}, {"branch", "cycle"}),
    "seasons": (
        "R' = R(1 + k*sin(t) - R - C); C' = C(2R - 1)",
        {"R": 1, "C": 1},
        {"conditions", "diagram", "branch", "cycle"},
    ),
}
RESULTS = ("conditions", "diagram", "branch", "run", "cycle", "exponents", "sweep")


@pytest.mark.parametrize("name", MODELS)
def test_the_cells_that_analyse_the_model_run_for_another(name):
    equations, start, refused = MODELS[name]
    (path,) = [path for path in course_notebooks() if path.stem.startswith("06-")]
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    own = next(i for i, source in enumerate(cells) if source.startswith("# YOUR MODEL"))
    copy = next(i for i, source in enumerate(cells) if source.startswith("chain ="))
    (guarded,) = [source for source in cells if "def check_the_example" in source]
    names = {"model": pp.Model(equations, {"k": 2}), "start": start, "t_end": 10}
    names |= {"parameter": "k", "low": 0.5, "high": 2.2, "chain": None}
    for source in [*cells[:own], *cells[own + 1 : copy], guarded]:
        exec(source, names)
    assert {key for key in RESULTS if isinstance(names[key], Refusal)} == refused
