"""Links that open the notebooks on Binder or on a JupyterHub.

The forms follow what the two servers read: ``repoproviders.py`` and ``static/js/spec.js`` in
jupyterhub/binderhub, and ``handlers.py`` in jupyterhub/nbgitpuller.
"""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote, urlencode

from pplib.course.addresses import Address
from pplib.course.files import read_bytes, read_notebook, replace
from pplib.course.notebooks import PRIMER, CourseError, checkout, notebooks_in
from pplib.formatting import escape

BINDER = "https://mybinder.org"
DEFAULT_BRANCH = "HEAD"
START, END = b"<!-- links -->", b"<!-- /links -->"


def binder_link(repository: Address, notebook: str, ref: str = DEFAULT_BRANCH) -> str:
    """Return the link that builds a repository on Binder and opens one of its notebooks."""
    # BinderHub splits at the slashes before it unescapes. For GitHub it never unescapes.
    if repository.host == "github.com":
        spec = f"gh/{quote(repository.path)}/{quote(ref)}"
    elif repository.host == "gitlab.com":
        spec = f"gl/{quote(repository.path, safe='')}/{quote(ref, safe='')}"
    else:
        spec = f"git/{quote(repository.url, safe='')}/{quote(ref, safe='')}"
    # urlpath is itself an address, so a name in it is escaped twice.
    return f"{BINDER}/v2/{spec}?{urlencode({'urlpath': quote(f'lab/tree/notebooks/{notebook}')})}"


def hub_link(hub: Address, repository: Address, notebook: str, ref: str = DEFAULT_BRANCH) -> str:
    """Return the nbgitpuller link that copies a repository to a hub and opens a notebook."""
    folder = repository.path.removesuffix("/.git").removesuffix(".git").rpartition("/")[2]
    query = {
        "repo": repository.url,
        "targetpath": folder,
        "urlpath": quote(f"lab/tree/{folder}/notebooks/{notebook}"),
    }
    if ref != DEFAULT_BRANCH:  # nbgitpuller finds the default itself, and knows no HEAD
        query["branch"] = ref
    return f"{hub.url}/hub/user-redirect/git-pull?{urlencode(query)}"


def links_table(
    notebooks: Sequence[Path], repository: Address, hub: Address | None, ref: str
) -> str:
    """Return Markdown: a link to the start of the course, then a row for each notebook."""
    if not re.fullmatch(r"[^\s~^:?*\[\\]+", ref) or re.search(r"\.\.|^[-/.]|//|/\.|[/.]$", ref):
        raise CourseError("--ref must be the name of a branch, a tag or a commit.")
    rows = [["Notebook", "Binder", *(["JupyterHub"] if hub else [])]]
    rows.append([":--"] * len(rows[0]))
    for path in notebooks:
        rows.append([escape(_title(path)), f"[Launch]({binder_link(repository, path.name, ref)})"])
        if hub:
            rows[-1].append(f"[Open]({hub_link(hub, repository, path.name, ref)})")
    first = next((path for path in notebooks if path.name == PRIMER), notebooks[0])
    start = f"[Start the course on Binder]({binder_link(repository, first.name, ref)})"
    return "\n".join([start, "", *(f"| {' | '.join(row)} |" for row in rows)])


def write_links(readme: Path, table: str) -> None:
    """Replace what lies between a README's two markers, and keep every other byte."""
    lines = read_bytes(readme).splitlines(keepends=True)
    bare = [line.removeprefix(b"\xef\xbb\xbf").strip() for line in lines]
    if [line for line in bare if line in (START, END)] != [START, END]:
        raise CourseError(
            f"{readme} needs one line {START.decode()} and, below it, one line {END.decode()}."
        )
    start, end = bare.index(START), bare.index(END)
    newline = b"\r\n" if lines[start].endswith(b"\r\n") else b"\n"
    filling = f"\n{table}\n\n".encode().replace(b"\n", newline)
    replace(readme, b"".join([*lines[: start + 1], filling, *lines[end:]]))


def nearest_clone() -> Path | None:
    """Return the clone of the course that we are in, or else the one that pplib runs from."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "pplib").is_dir() and notebooks_in(folder / "notebooks"):
            return folder
    return checkout()


def origin(clone: Path) -> str:
    """Return the address of a clone's ``origin`` remote."""
    # Naming the folder keeps git from finding some other repository further up.
    command = ["git", f"--git-dir={clone / '.git'}", "remote", "get-url", "origin"]
    try:
        return subprocess.run(command, capture_output=True, check=True).stdout.decode()
    except (OSError, subprocess.CalledProcessError, UnicodeDecodeError):
        raise CourseError(
            f"git found no remote called origin in {clone}. Give the address: pplib links URL."
        ) from None


def _title(path: Path) -> str:
    texts = (cell.source for cell in read_notebook(path).cells if cell.cell_type == "markdown")
    heading = re.search(r"^# +(\S.*)", next(texts, ""), re.MULTILINE)
    return heading[1] if heading else path.stem
