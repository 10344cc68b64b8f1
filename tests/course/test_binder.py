import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.specifiers import SpecifierSet

from pplib.course.notebooks import OPENING, PRIMER

ROOT = Path(__file__).parents[2]


def conda_and_pip(path):
    conda = yaml.safe_load(path.read_text())
    return conda, conda["dependencies"].pop()["pip"]


def test_the_two_environments_agree_and_take_their_pins_from_the_project():
    binder = ROOT / "binder" / "environment.yml"
    assert not binder.is_symlink()
    conda, pip = conda_and_pip(ROOT / "environment.yml")
    assert pip == ["-e .[test]"] and conda_and_pip(binder) == (conda, ["-e ..[test]"])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    python, installer = conda["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(project["requires-python"])
    assert installer == "pip" and "test" in project["optional-dependencies"]


@pytest.mark.slow
def test_repo2docker_plans_to_build_from_the_binder_folder(clone):
    command = [sys.executable, "-m", "repo2docker", "--no-build"]
    command += ["--user-id=1000", "--user-name=student", clone]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Building conda environment for python=3.11" in result.stderr
    # -e .. needs the whole repository to be there first.
    steps = ["src/ ${REPO_DIR}", '--file "binder/environment.yml"', "./binder/postBuild"]
    places = [result.stdout.index(step) for step in steps]
    assert places == sorted(places)


@pytest.mark.slow
def test_binders_pins_install_with_pip_and_run_a_notebook(clone, tmp_path, environment, serve):
    programs = tmp_path / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
    # As conda does: write the pip section to a file, and run pip in the folder of the original.
    _, requirements = conda_and_pip(clone / "binder" / "environment.yml")
    (tmp_path / "requirements.txt").write_text("\n".join(requirements))
    install = [programs / "pip", "install", "-q", "--no-compile", "-r"]
    subprocess.run([*install, tmp_path / "requirements.txt"], cwd=clone / "binder", check=True)
    environment["PATH"] = f"{programs}{os.pathsep}{environment['PATH']}"

    def run(*command, cwd=clone):
        subprocess.run(command, cwd=cwd, env=environment, check=True)

    run("pytest", "-q", f"notebooks/{OPENING}")  # nbval compares every output with the saved one

    # The editable install has no copy of the notebooks to go stale.
    assert not list(programs.parent.glob("lib/*/site-packages/pplib"))
    (clone / "notebooks" / OPENING).rename(clone / "notebooks" / "01-renamed.ipynb")
    run("pplib", "handout", "handouts", cwd=tmp_path)
    assert (tmp_path / "handouts" / "01-renamed.ipynb").is_file()

    run("bash", "binder/postBuild")
    with serve(["jupyter-lab", "--allow-root", "--ip=localhost"], cwd=clone) as server:
        assert server.landing_page() == f"/lab/tree/notebooks/{PRIMER}"
