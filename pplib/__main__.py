"""Lets ``python -m pplib`` stand in for the ``pplib`` command."""

from pplib.course.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
