"""Build the book: ``uv run --group book python -m docs.book [FOLDER]``."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.book.chromium import MissingBrowser, find_chromium
from docs.book.pages import ROOT, write_pages
from docs.book.pdf import print_pdfs

_MARK = ".buildinfo"  # Sphinx leaves this in a folder that it has built


def main() -> int:
    parser = argparse.ArgumentParser(description="Build the course as web pages and PDFs.")
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build" / "book")
    parser.add_argument("--no-pdf", action="store_true", help="skip the PDFs, which need Chromium")
    options = parser.parse_args()
    folder: Path = options.folder.resolve()
    if folder.is_file() or (any(folder.glob("*")) and not (folder / _MARK).exists()):
        parser.error(f"{folder} holds something other than a book. Choose another folder.")
    try:
        chromium = None if options.no_pdf else find_chromium()
    except MissingBrowser as error:
        parser.error(f"{error} Or leave out the PDFs, with --no-pdf.")
    with tempfile.TemporaryDirectory() as work:
        source, built = Path(work) / "source", Path(work) / "html"
        write_pages(source, with_pdfs=chromium is not None)
        flags = ["-q", "-W", "-c", str(Path(__file__).parent), "-d", str(Path(work) / "trees")]
        if status := build_main([*flags, str(source), str(built)]):
            return status
        if chromium is not None:
            print_pdfs(built, chromium)
        shutil.copytree(built, folder, dirs_exist_ok=True)
    print(f"Open {folder / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
