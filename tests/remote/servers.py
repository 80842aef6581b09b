"""A real PostgreSQL, S3 and OSRM server, each on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import uuid
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path

import httpx
import polars as pl
import psycopg
import pytest

from pidrp.remote import server
from tests.flows.support import eventually, free_port, is_listening

PASSWORD = "p@ss/w:rd?#%41 hunter2"
ACCESS_KEY, SECRET_KEY = "hunter2-access", "hunter2/secret+key"
OSRM = Path(sys.prefix) / "osrm" / "osrm"
OSRM_TABLE_SIZE = 4


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(server, "FIRST_PAUSE_SECONDS", 0)


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def silent_port():
    """Takes connections, and never answers."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


@contextmanager
def serving(command, stop=signal.SIGTERM, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), **quiet, **options) as process:
        try:
            yield process
        finally:
            process.send_signal(stop)


@contextmanager
def proxy(upstream, interfere):
    """Pass requests on, unless `interfere` returns a status for one, or "hang up"."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            verdict = interfere(self)
            if verdict == "hang up":
                return
            answer = httpx.Response(verdict or 200, headers={"Content-Length": "0"})
            if not verdict:
                headers = dict(self.headers) | {"Accept-Encoding": "identity"}
                answer = client.request(self.command, upstream + self.path, headers=headers)
            self.send_response_only(answer.status_code)
            for header in answer.headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(answer.content)

        do_HEAD = do_GET

    with httpx.Client() as client, ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.server_port}"
        finally:
            listener.shutdown()


class Database:
    def __init__(self, port, name):
        self.port, self.name = port, name
        self.url = f"postgresql://planner:${{ERP_PASSWORD}}@127.0.0.1:{port}/{name}"

    def connect(self, **options):
        login = {"user": "planner", "password": PASSWORD, "dbname": self.name}
        return psycopg.connect(host="127.0.0.1", port=self.port, **login, **options)

    def sql(self, text):
        with self.connect(autocommit=True) as connection:
            cursor = connection.execute(text)
            return cursor.fetchall() if cursor.description else None

    def load(self, table, csv):
        types = {pl.String: "text", pl.Int64: "int", pl.Float64: "numeric", pl.Date: "date"}
        ids = {"site_id": pl.String}
        schema = pl.read_csv(csv.encode(), schema_overrides=ids, try_parse_dates=True).schema
        self.sql(
            f"CREATE TABLE {table} ({', '.join(f'{c} {types[t]}' for c, t in schema.items())})"
        )
        statement = f"COPY {table} FROM STDIN (FORMAT csv, HEADER)"
        with self.connect() as connection, connection.cursor().copy(statement) as copy:
            copy.write(csv)


def postgres_programs(user):
    """The folder of a server that `user` can run. Debian keeps it off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"), reverse=True)
    for program in filter(None, [shutil.which("postgres"), *debian]):
        with suppress(OSError, subprocess.CalledProcessError):
            subprocess.run([program, "--version"], user=user, cwd="/", check=True)
            return Path(program).resolve().parent
    pytest.skip("PostgreSQL's server is not installed; Debian's package is `postgresql`")


@pytest.fixture(scope="session")
def postgres():
    """A throwaway server, which has nothing to do with any cluster of the machine."""
    user = "nobody" if os.name == "posix" and os.geteuid() == 0 else None  # it refuses root
    programs, port = postgres_programs(user), free_port()
    with tempfile.TemporaryDirectory() as name:
        home, options = Path(name), {"user": user, "cwd": name}
        (home / "password").write_text(PASSWORD)
        if user:
            for path in home / "password", home:
                shutil.chown(path, user)
        setup = "-D data -U planner --pwfile password -A scram-sha-256 -E utf8 --no-locale -N"
        subprocess.run([programs / "initdb", *setup.split()], check=True, **options)
        start = [programs / "postgres", "-D", "data", "-F", "-h", "127.0.0.1", "-p", port, "-k", ""]
        # After SIGTERM it would wait for any connection that a failed test has left open.
        with serving(start, signal.SIGINT, **options):
            ready = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]
            eventually(lambda: subprocess.run(ready).returncode == 0)
            yield Database(port, "postgres")


@pytest.fixture
def database(postgres, monkeypatch):
    monkeypatch.setenv("ERP_PASSWORD", PASSWORD)
    name = f"erp_{uuid.uuid4().hex[:8]}"
    postgres.sql(f"CREATE DATABASE {name}")
    return Database(postgres.port, name)


class Bucket:
    def __init__(self, client):
        self.client, self.name = client, f"bucket-{uuid.uuid4().hex[:8]}"
        self.url = f"s3://{self.name}"
        client.create_bucket(Bucket=self.name)

    def put(self, key, content):
        self.client.put_object(Bucket=self.name, Key=key, Body=content)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()

    def listing(self):
        return [o["Key"] for o in self.client.list_objects_v2(Bucket=self.name).get("Contents", [])]


@pytest.fixture(scope="session")
def s3_endpoint():
    from moto.server import ThreadedMotoServer

    moto = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    moto.start()
    yield f"http://127.0.0.1:{moto.get_host_and_port()[1]}"
    moto.stop()


@pytest.fixture
def bucket(s3_endpoint, monkeypatch):
    """Whatever account the machine has is out of reach."""
    import boto3

    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    environment = {
        "ENDPOINT_URL": s3_endpoint,
        "ACCESS_KEY_ID": ACCESS_KEY,
        "SECRET_ACCESS_KEY": SECRET_KEY,
        "DEFAULT_REGION": "us-east-1",
        "EC2_METADATA_DISABLED": "true",
        "CONFIG_FILE": os.devnull,
        "SHARED_CREDENTIALS_FILE": os.devnull,
    }
    for name, value in environment.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    return Bucket(boto3.client("s3", endpoint_url=s3_endpoint))


# As latitude and longitude. A main road runs east, with a spur that can be entered but never left.
MAIN_ROAD = [(50.0, 8 + step / 100) for step in range(11)]
DEAD_END = [MAIN_ROAD[5], (50.01, 8.05), (50.02, 8.05)]


def street_map():
    nodes = {point: n for n, point in enumerate(dict.fromkeys(MAIN_ROAD + DEAD_END), 1)}
    parts = [f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for (lat, lon), n in nodes.items()]
    ways = [*((way, "no") for way in pairwise(MAIN_ROAD)), (DEAD_END, "yes")]
    for n, (points, oneway) in enumerate(ways, 1):
        tags = f'<tag k="highway" v="primary"/><tag k="oneway" v="{oneway}"/>'
        stops = "".join(f'<nd ref="{nodes[point]}"/>' for point in points)
        parts.append(f'<way id="{n}">{stops}{tags}</way>')
    return f'<osm version="0.6">{"".join(parts)}</osm>'


@pytest.fixture(scope="session")
def osrm_map(tmp_path_factory):
    if not OSRM.exists():
        pytest.skip("OSRM's programs are not in this environment; `make osrm` installs them")
    folder, programs = tmp_path_factory.mktemp("map"), OSRM / "bin"
    (folder / "map.osm").write_text(street_map())
    profile = OSRM / "share/profiles/car.lua"
    for step in (
        [programs / "osrm-extract", "-t1", "-p", profile, "map.osm"],
        [programs / "osrm-contract", "-t1", "map.osrm"],
    ):
        subprocess.run(step, cwd=folder, check=True)
    return folder


@contextmanager
def osrm_routed(folder, *options):
    port = free_port()
    command = [OSRM / "bin/osrm-routed", "-t1", "--ip", "127.0.0.1", "--port", port, *options]
    with serving([*command, "map.osrm"], cwd=folder):
        eventually(lambda: is_listening(port))
        yield f"http://127.0.0.1:{port}"


@pytest.fixture(scope="session")
def osrm_url(osrm_map):
    with osrm_routed(osrm_map, "--max-table-size", OSRM_TABLE_SIZE) as url:
        yield url
