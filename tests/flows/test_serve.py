"""`pidrp serve` with its own server, through what a machine may do to it."""

import re
import shutil
import signal
import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress

import httpx
import psutil
import pytest

from tests.flows.support import (
    BIN,
    Depot,
    eventually,
    free_port,
    is_alive,
    is_listening,
    running,
    without_server,
)
from tests.flows.today import holder_of_lock, is_waiting, move_feeds_to_today, now
from tests.manual import blocks
from tests.prefect_server import EAGER


class Machine:
    """A workspace whose night has just fallen due, and whose demand feed is late."""

    def __init__(self, folder, endpoint):
        self.depot = Depot(folder / "depot", endpoint)
        self.today = move_feeds_to_today(self.depot)
        cron = f'[schedule]\ncron = "{now():%-M %-H} * * *"'
        self.depot.edit("pidrp.toml", "[schedule]", cron)
        self._demand = self.depot.folder / "feeds/demand.csv"
        self._hidden = self._demand.rename(folder / "hidden")
        self._environment = without_server() | EAGER | {"PREFECT_HOME": str(folder / "home")}
        self.port = free_port()
        self.api = f"http://127.0.0.1:{self.port}/api"

    def feed_arrives(self):
        self._hidden.rename(self._demand)

    @contextmanager
    def serving(self):
        command = "pidrp", "serve", self.depot.folder, "--port", self.port
        with running(*command, env=self._environment) as serve:
            yield serve

    def waiting_run(self, serve, after_runs):
        depot = self.depot
        return eventually(
            lambda: (
                len(depot.statuses) == after_runs
                and is_waiting(depot)
                and holder_of_lock(serve, depot)
            )
        )

    def states(self):
        """Of the flow runs that have fallen due."""
        with suppress(httpx.HTTPError):
            due = {"flow_runs": {"expected_start_time": {"before_": now().isoformat()}}}
            runs = httpx.post(f"{self.api}/flow_runs/filter", json=due, trust_env=False).json()
            return sorted(run["state_type"] for run in runs)


@pytest.fixture
def machine(tmp_path, endpoint):
    return Machine(tmp_path, endpoint)


def signal_all(serve, number):
    family = [psutil.Process(serve.pid), *psutil.Process(serve.pid).children(recursive=True)]
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)
    eventually(lambda: not any(map(is_alive, family)))


def server_of(serve):
    children = psutil.Process(serve.pid).children()
    return next(child for child in children if "pidrp.cli.prefect_server" in child.cmdline())


def test_the_night_is_published_once_after_a_power_cut_a_stop_and_two_kills(machine, endpoint):
    depot = machine.depot
    with machine.serving() as serve:
        machine.waiting_run(serve, after_runs=0)
        signal_all(serve, signal.SIGKILL)
    with machine.serving() as serve:
        machine.waiting_run(serve, after_runs=1)
        signal_all(serve, signal.SIGTERM)
        assert (serve.wait(), serve.stdout.read().splitlines()[-1]) == (0, "Stopped.")
    with machine.serving() as serve:
        machine.waiting_run(serve, after_runs=2).kill()
        machine.waiting_run(serve, after_runs=3)
        server_of(serve).kill()
        machine.feed_arrives()
        eventually(lambda: machine.states() == ["COMPLETED"] + ["CRASHED"] * 3)
        serve.terminate()
        output = serve.communicate()[0]
        # While its server is away, Prefect may print tracebacks of its own polls and logs.
        assert not re.search(r'File ".*/pidrp/(cli|pipeline)/', output)
        assert (serve.returncode, output.splitlines()[-1]) == (0, "Stopped.")

    assert depot.statuses == ["failed"] * 3 + ["published"]
    assert depot.column("SELECT DISTINCT plan_date FROM runs") == [machine.today]
    assert endpoint.events == [f"run crashed for {machine.today}"] * 3


def test_a_run_that_outlives_serve_is_not_repeated_by_the_one_that_stood_by(machine, endpoint):
    with ExitStack() as stack:
        first = stack.enter_context(machine.serving())
        orphan = machine.waiting_run(first, after_runs=0)
        second = stack.enter_context(machine.serving())
        assert second.stdout.readline().startswith("Another `pidrp serve` has this workspace")
        first.kill()
        assert second.stdout.readline().startswith("Serving")
        machine.feed_arrives()
        eventually(lambda: not is_alive(orphan) and machine.states() == ["COMPLETED"])
    assert machine.depot.statuses == ["published"]
    assert endpoint.events == []


@pytest.mark.slow
def test_a_kill_while_prefect_makes_its_database_does_not_ruin_it(tmp_path):
    environment = without_server() | {"PREFECT_HOME": str(tmp_path), "DO_NOT_TRACK": "1"}
    environment["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
    command = "python", "-m", "pidrp.cli.prefect_server", "127.0.0.1", "0", "embedded"
    with running(*command, env=environment, stdin=subprocess.PIPE):
        eventually(lambda: sum(file.stat().st_size for file in tmp_path.glob("*.db*")) > 10**6)
    # Some migrations commit their tables before their number. The kill may fall between the two.
    with closing(sqlite3.connect(tmp_path / "prefect.db")) as database, database:
        database.execute("DELETE FROM alembic_version")
    with running(*command, env=environment, stdin=subprocess.PIPE, stderr=None) as server:
        assert is_listening(int(server.stdout.readline()))


def test_a_service_that_cannot_start_alerts_once_however_often_it_is_restarted(depot, endpoint):
    depot.edit("pidrp.toml", "[schedule]", '[schedule]\ncron = "at two"')
    for _ in range(2):
        result = depot.pidrp("serve")
        assert (result.exit_code, "schedule.cron" in result.output) == (2, True)
    assert ["schedule.cron" in alert["message"] for alert in endpoint.alerts] == [True]


@pytest.mark.skipif(
    not shutil.which("systemd-analyze"), reason="systemd-analyze is not on the PATH"
)
def test_systemd_accepts_the_unit_of_the_manual(tmp_path):
    [unit] = blocks("ini", "operations")
    (path := tmp_path / "pidrp.service").write_text(re.sub(r"/opt/\S*/bin", str(BIN), unit))
    verdict = subprocess.run(["systemd-analyze", "verify", path], capture_output=True, text=True)
    assert (verdict.returncode, "pidrp" in verdict.stderr) == (0, False), verdict.stderr
