"""Start a real Jupyter server for a test."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener


@dataclass
class Server:
    info: dict

    def open(self, path, body=None, token=None):
        token = self.info["token"] if token is None else token
        request = Request(f"{self.info['url']}{path}?token={token}", body)
        return build_opener(ProxyHandler({})).open(request, timeout=120)

    def ask(self, path, body=None):
        with self.open(path, body) as reply:
            return json.load(reply)

    def landing_page(self):
        with self.open("") as reply:
            return urlsplit(reply.url).path


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(command, environment, cwd):
    """Run a command that starts Jupyter, on a free port of this machine."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    runtime = Path(environment["JUPYTER_RUNTIME_DIR"])
    command = [*command, "--no-browser", "--port", str(port)]
    process = subprocess.Popen(command, cwd=cwd, env=environment)
    try:
        deadline = time.monotonic() + 300
        while not (list(runtime.glob("jpserver-*-open.html")) and listening(port)):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        info = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        assert info["port"] == port
        yield Server(info)
    finally:
        process.terminate()
        process.wait()
