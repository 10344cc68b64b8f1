import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.mutation.mutants import PAPERS, mutants, paper_notebooks
from tests.mutation.trial import outcome

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("module", paper_notebooks(), ids=lambda module: module.stem)
def test_a_change_to_each_paper_makes_a_check_raise(module):
    mutant = mutants(module)[0]
    assert outcome(mutant.notebook, module, mutant.source).startswith("caught"), mutant


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("pp.confirm('K', pp.check.close(paper.K, 1))", "caught"),
        ("print(paper.K)", "survived"),
        ("1 / (paper.K - 2)", "crashed"),
    ],
)
def test_only_a_check_counts_as_catching_a_change(tmp_path, line, expected):
    source = f"import pplib as pp\nfrom pplib.papers import toy as paper\n{line}"
    nbformat.write(new_notebook(cells=[new_code_cell(source)]), tmp_path / "toy.ipynb")
    assert outcome(tmp_path / "toy.ipynb", PAPERS / "toy.py", "K = 2").startswith(expected)


def test_no_paper_is_left_out():
    assert set(paper_notebooks()) == set(PAPERS.glob("[a-z]*.py"))
