import datetime as dt
import json
import signal
import threading

import numpy as np
import pytest

from pidrp import Problem, VehicleType
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from pidrp.warehouse.history import History
from pidrp.warehouse.layout import OFFLINE
from pidrp.warehouse.pending import PendingRun
from tests.commands import invoke
from tests.flows.querying_pidrp import ENDLESS
from tests.warehouse.small_runs import day, publish


@pytest.fixture
def query(warehouse):
    publish(warehouse, day(8))
    return lambda *given: invoke("query", warehouse.folder.parent, *given)


def test_ctrl_c_in_a_query_is_no_failure(query, monkeypatch):
    # While another thread has the query's only task, DuckDB does not look for signals.
    monkeypatch.setitem(OFFLINE, "threads", 1)
    query("SELECT 1")  # loads the command
    ctrl_c = threading.Timer(1, signal.raise_signal, [signal.SIGINT])
    ctrl_c.start()
    try:
        result = query(ENDLESS)
    finally:
        ctrl_c.cancel()
    assert (result.exit_code, result.output) == (130, "Interrupted.\n")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_formats_keep_text_as_text(query):
    sql = "SELECT site_id, date, quantity, e'[b],\\n' AS odd, 'inf'::DOUBLE AS odd FROM deliveries"
    assert query(sql).output.splitlines() == [
        "site_id  date        quantity  odd     odd",
        "-------  ----------  --------  ------  ---",
        "0017     2027-03-08        10  [b],\\n  inf",
        "(1 row)",
    ]
    assert query(sql, "--format", "csv").output.endswith('0017,2027-03-08,10.0,"[b],\n",inf\n')
    assert json.loads(query(sql, "--format", "json").output) == [
        {"site_id": "0017", "date": "2027-03-08", "quantity": 10, "odd": "[b],\n", "odd_1": None}
    ]
    assert json.loads(query("FROM shortages", "--format", "json").output) == []


def test_only_reading_is_allowed(query, tmp_path):
    target = tmp_path / "copy.csv"
    for sql in "DROP TABLE runs", f"SELECT 1; COPY runs TO '{target}'", "", "FROM nowhere", "SELEC":
        assert query(sql).exit_code == 2, sql
    assert not target.exists()
    for sql in "SHOW TABLES", "DESCRIBE runs", "PIVOT costs ON component USING sum(amount)":
        assert query(sql).exit_code == 0, sql


def test_stops_show_the_local_time_on_either_side_of_a_change_of_the_clocks(warehouse):
    zone = "Europe/Berlin"
    for first in day(27), dt.date(2027, 10, 30):
        problem = Problem(
            demand=[[0, 0], [0, 0]],
            distance=[[0, 10], [10, 0]],
            fleet=[VehicleType(count=1, capacity=1, speed=60)],
            window_start=[0, 390],
            start_date=first,
            timezone=zone,
        )
        trips = [Trip(period, 0, (1,), (0,)) for period in (0, 1)]
        configuration = json.dumps({"plan": {"timezone": zone}})
        run = PendingRun.begin(warehouse, first, configuration=configuration)
        run.add_table("stops", plan_from_decisions(problem, trips, np.zeros(2)).stops)
        run.commit(History(warehouse), "published")

    sql = "SELECT start_time FROM stops ORDER BY date"
    shown = invoke("query", warehouse.folder.parent, sql, "--format", "csv").output
    assert shown.splitlines()[1:] == [
        "2027-03-27 06:30:00+01:00",
        "2027-03-28 06:30:00+02:00",
        "2027-10-30 06:30:00+02:00",
        "2027-10-31 06:30:00+01:00",
    ]
