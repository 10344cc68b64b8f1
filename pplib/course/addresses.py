"""Turn the address of a repository or a hub into one that can be published.

An address may hold a password or a token, so no message here repeats it.
"""

import re
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

from pplib.course.notebooks import CourseError

SAME_HOST = {
    "www.github.com": "github.com",
    "ssh.github.com": "github.com",
    "www.gitlab.com": "gitlab.com",
    "altssh.gitlab.com": "gitlab.com",
}


@dataclass(frozen=True)
class Address:
    """An address with no credentials. Its `path` is unescaped, with no slash at either end."""

    scheme: str
    host: str
    path: str

    @property
    def url(self) -> str:
        """The address, escaped."""
        return f"{self.scheme}://{self.host}/{quote(self.path)}".rstrip("/")


def repository_address(text: str) -> Address:
    """Return the address from which anyone can clone a repository.

    Examples
    --------
    >>> repository_address("git@example.org:ecology/course.git").url
    'https://example.org/ecology/course.git'
    """
    text = text.strip().removeprefix("git+")
    if "://" not in text and (short := re.fullmatch(r"(?:[^/]*@)?([^/:@]+):(.+)", text)):
        text = f"ssh://{short[1]}/{short[2]}"
    address = _parse(text, {"https", "http", "git", "ssh"})
    # A bare name is a drive letter, or an alias that only this machine's ssh knows.
    if address is None or not address.path or "." not in address.host:
        raise CourseError(
            "That is not the public address of a git repository. "
            "Give one like https://HOST/OWNER/NAME or git@HOST:OWNER/NAME.git."
        )
    scheme, host = address.scheme, address.host
    if scheme == "ssh":  # students have no key, and the port is ssh's own
        scheme, host = "https", host.partition(":")[0]
    host = SAME_HOST.get(host, host)
    parts = address.path.removesuffix(".git").split("/")
    known = host in SAME_HOST.values()
    if "-" in parts or (known and len(parts) < 2) or (host == "github.com" and len(parts) > 2):
        raise CourseError(
            "Give the address of the repository itself, not of a page on its site. "
            "For a branch or a tag, add --ref."
        )
    if known:
        return Address("https", host, "/".join(parts))
    return Address(scheme, host, address.path)


def hub_address(text: str) -> Address:
    """Return the root of a JupyterHub, given that or its home page.

    Examples
    --------
    >>> hub_address("https://example.org/jupyter/hub/home").url
    'https://example.org/jupyter'
    """
    address = _parse(text.strip(), {"https", "http"})
    if address is None:
        raise CourseError("That is not the address of a JupyterHub. Give one like https://HOST.")
    root = re.sub(r"(^|/)(hub(/home|/login|/spawn)?|user/[^/]+/(lab|tree).*)$", "", address.path)
    return Address(address.scheme, address.host, root)


def _parse(text: str, schemes: set[str]) -> Address | None:
    """Keep the scheme, host, port and path. Credentials can be in any of the rest."""
    try:
        parts = urlsplit(text)
        host, port = parts.hostname or "", parts.port
    except ValueError:
        return None
    steps = [step for step in unquote(parts.path).split("/") if step]
    if (
        parts.scheme not in schemes
        or not re.fullmatch(r"[\w.-]+", host)
        or {".", ".."} & set(steps)
        # A password with a / ? or # in it spills out of its place, and takes its @ along.
        or "@" in parts.path + parts.query + parts.fragment
    ):
        return None
    usual_port = port is None or (parts.scheme, port) in {("https", 443), ("http", 80)}
    return Address(parts.scheme, host if usual_port else f"{host}:{port}", "/".join(steps))
