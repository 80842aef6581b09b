"""Workspaces, processes and an alert endpoint for the tests of the flows."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import duckdb
import psutil

from tests.commands import invoke

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
SECRET = "hunter2-token"
PATIENCE_SECONDS = 240


class Endpoint:
    """A real HTTP server that keeps what is posted to it."""

    def __init__(self):
        posts = self.posts = []

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                posts.append((self.path, self.headers, json.loads(body)))
                self.send_response(200)
                self.end_headers()

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()

    @property
    def alerts(self):
        return [body for path, _, body in self.posts if SECRET in path]

    @property
    def events(self):
        """What each alert's title says happened."""
        return [alert["title"].rpartition(": ")[2] for alert in self.alerts]


class Depot:
    """A copy of one of the small workspaces, whose alerts go to `endpoint`."""

    def __init__(self, folder, endpoint, example="plain"):
        self.folder = Path(shutil.copytree(ROOT / "tests/workspaces" / example, folder))
        self.warehouse = self.folder / "warehouse"
        self.configure(f'[alerts]\nurls = ["json://{endpoint.address}/{SECRET}"]')
        self.configure('[solver]\nmethod = "exact"\n[schedule]\nsettle_seconds = 0')

    def configure(self, text):
        self.append("pidrp.toml", f"\n{text}\n")

    def append(self, name, text):
        with (self.folder / name).open("a") as file:
            file.write(text)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    def pidrp(self, command, *arguments):
        return invoke(command, self.folder, *arguments)

    def run(self, *arguments, day=8, exit_code=0):
        result = self.pidrp("run", "--date", f"2027-03-{day:02}", *arguments)
        assert result.exit_code == exit_code, result.output
        return result.output

    def sql(self, text):
        with duckdb.connect(self.warehouse / "plans.duckdb", read_only=True) as catalog:
            return catalog.sql(text).fetchall()

    def column(self, text):
        return [value for (value,) in self.sql(text)]

    @property
    def statuses(self):
        recorded = (self.warehouse / "plans.duckdb").exists()
        return self.column("SELECT status FROM runs ORDER BY run_number") if recorded else []

    def is_running(self):
        return any(self.warehouse.glob("pending/*/files/run_inputs.parquet"))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return result


@contextmanager
def running(program, *arguments, **options):
    """Start an installed program in a process group of its own, and end that group afterwards."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
    command = [BIN / program, *map(str, arguments)]
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def without_server():
    """The environment of a user who has configured nothing but a Prefect home."""
    ours = ("PREFECT_", "DO_NOT_TRACK", "GX_")
    return {name: value for name, value in os.environ.items() if not name.startswith(ours)}
