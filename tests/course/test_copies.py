import hashlib
import os
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_output

from pplib.course.cli import main
from pplib.course.copies import copy_course
from pplib.course.files import create, writable_folder
from pplib.course.notebooks import PACKAGE, CourseError, course_notebooks

NAME = "01-paper.ipynb"


@pytest.fixture
def theirs(small_course, tmp_path):
    return copy_course(tmp_path / "work") / NAME


@pytest.fixture
def news(theirs, capsys):
    """Copy again, see that the student's file is untouched, and return what is said of it."""

    def again():
        before = theirs.read_bytes()
        capsys.readouterr()
        copy_course(theirs.parent)
        assert theirs.read_bytes() == before
        (line,) = [line for line in capsys.readouterr().out.splitlines() if NAME in line]
        return line.removeprefix(f"Kept your {NAME}.")

    return again


def test_the_stamp_keeps_its_published_form(theirs):
    text = (
        b"# The paper\0answers.one.check(...)\0"
        b"<details><summary>Solution</summary>It is 42.</details>"
    )
    assert nbformat.read(theirs, 4).metadata.pplib == {"source": hashlib.sha256(text).hexdigest()}


def test_the_students_own_work_is_no_news(theirs, news, editing):
    with editing(theirs) as notebook:
        notebook.cells[1].update(source="answers.one.check(41)", execution_count=7, outputs=[])
    assert news() == ""


def test_fresh_outputs_in_the_course_are_no_news(small_course, news, editing):
    with editing(small_course / "notebooks" / NAME) as notebook:
        notebook.cells[1].outputs = [new_output("stream", text="Your turn.")]
    assert news() == ""


@pytest.mark.parametrize("edited", [False, True])
def test_a_newer_version_is_announced_until_it_is_fetched(
    small_course, theirs, news, editing, edited
):
    with editing(theirs) as notebook:
        notebook.cells[0].source += " and my notes" * edited
    with editing(small_course / "notebooks" / NAME) as notebook:
        notebook.cells[0].source = "# Corrected"
    assert "newer version" in news() and "newer version" in news()
    theirs.rename(theirs.with_name("mine.ipynb"))
    copy_course(theirs.parent)
    assert nbformat.read(theirs, 4).cells[0].source == "# Corrected" and news() == ""


@pytest.mark.parametrize("stamp", [None, 3, [], {}, {"source": 3}, {"source": "cut sho"}])
def test_a_damaged_stamp_is_not_taken_for_a_newer_version(theirs, news, editing, stamp):
    with editing(theirs) as notebook:
        notebook.metadata.pplib = stamp
    assert news() == ""
    with editing(theirs) as notebook:
        notebook.cells[0].source = "My notes"
    assert "does not say which version" in news()


def test_a_file_that_is_no_notebook_is_kept(theirs, news):
    theirs.write_bytes(b"\xff half a file")
    assert "cannot be read" in news()


def test_a_link_is_not_written_through(theirs, tmp_path):
    theirs.unlink()
    theirs.symlink_to(tmp_path / "elsewhere")
    copy_course(theirs.parent)
    assert not (tmp_path / "elsewhere").exists()


def test_a_failed_write_leaves_no_file(tmp_path):
    with pytest.raises(TypeError):
        create(tmp_path / "half", None)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", ["lab", "handout"])
@pytest.mark.parametrize("name", ["file", "file/inside"])
def test_a_file_is_no_folder(tmp_path, capsys, command, name):
    (tmp_path / "file").write_text("mine")
    assert main([command, str(tmp_path / name)]) == 1
    assert f"Cannot write in {tmp_path / name}" in capsys.readouterr().err
    assert (tmp_path / "file").read_text() == "mine"


def test_a_read_only_folder_is_named(tmp_path):
    tmp_path.chmod(0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        with pytest.raises(CourseError, match=r"Cannot write in .*Permission denied"):
            writable_folder(tmp_path)
    finally:
        os.seteuid(user)
        tmp_path.chmod(0o700)


def test_no_work_is_kept_inside_the_package():
    with pytest.raises(CourseError, match="inside pplib"):
        writable_folder(PACKAGE / "course")


def test_a_duplicate_is_no_part_of_the_course(small_course):
    (small_course / "notebooks" / "01-paper-Copy1.ipynb").touch()
    assert [path.name for path in course_notebooks()] == ["00-primer.ipynb", NAME]


def test_refresh_leaves_the_installed_notebooks_alone(small_course, capsys):
    packaged = Path("notebooks").rename("pplib/notebooks")
    assert course_notebooks()[1] == small_course / packaged / NAME
    assert main(["refresh"]) == 1
    assert "Name the notebooks" in capsys.readouterr().err
