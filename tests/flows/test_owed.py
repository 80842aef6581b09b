"""No night ends without its word, whether it is cut off at its end or never begins."""

import json
from dataclasses import replace

import pytest

from pidrp import solver
from pidrp.pipeline.announcing import owed
from pidrp.pipeline.supervision.recovery import report_overrun
from tests.flows.support import eventually

SHORT = "plan has shortages for 2027-03-08"


def starve(depot):
    depot.edit("feeds/fleet.csv", "truck,2,110,1.5", "truck,1,10,1.5")


def lineage(depot):
    lines = (depot.warehouse / "openlineage.jsonl").read_text().splitlines()
    return [json.loads(line)["eventType"] for line in lines]


def run_until(depot, step, monkeypatch):
    """Publish, and stop as a kill would at the start of `step`."""

    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setitem(owed.STEPS, step, ("", stop))
        depot.run(exit_code=130)
    assert depot.statuses == ["published"]


@pytest.mark.parametrize("step", ["copy", "report"])
def test_the_next_run_finishes_what_a_killed_one_owes(depot, endpoint, monkeypatch, step):
    starve(depot)
    depot.configure('[publish]\nurl = "copy"')
    run_until(depot, step, monkeypatch)
    [run_id] = depot.column("SELECT run_id FROM runs")

    (depot.folder / "feeds/demand.csv").unlink()
    depot.run(exit_code=3)

    assert endpoint.events == [SHORT, "feeds rejected for 2027-03-08"]
    assert lineage(depot) == ["START", "COMPLETE", "START", "FAIL"]
    assert (depot.warehouse / f"reports/{run_id}.html").exists()
    assert (depot.folder / "copy/current.json").exists()
    assert not list(depot.warehouse.glob("owed/*"))


def test_the_watchdog_announces_a_plan_whose_copy_hangs(depot, endpoint, monkeypatch):
    starve(depot)
    run_until(depot, "copy", monkeypatch)
    report_overrun([str(depot.folder)], None, "overstayed")
    assert (endpoint.events, lineage(depot)) == ([SHORT], ["START", "COMPLETE"])


def test_a_step_that_always_kills_its_run_is_given_up(depot, monkeypatch, caplog):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setitem(owed.STEPS, "report", ("write the report", stop))
    depot.run(exit_code=130)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            report_overrun([str(depot.folder)], None, "")
    report_overrun([str(depot.folder)], None, "")
    assert "Could not write the report: the process ended each of the 3 times" in caplog.text


@pytest.mark.parametrize("starved", [False, True])
def test_a_search_that_was_cut_short_says_so_in_one_alert(depot, endpoint, monkeypatch, starved):
    def route(*arguments, route=solver.route):
        plan = route(*arguments)
        return replace(plan, record=replace(plan.record, cut_short=True))

    monkeypatch.setattr(solver, "route", route)
    if starved:
        starve(depot)
    depot.run()
    assert endpoint.events == [SHORT if starved else "search cut short for 2027-03-08"]
    assert "Raise time_limit" in endpoint.alerts[0]["message"]


def test_a_failed_copy_is_an_artifact(depot, prefect_api):
    depot.configure('[publish]\nurl = "pidrp.toml/copy"')
    depot.run()
    [flow_run_id] = depot.column("SELECT flow_run_id FROM runs")
    wanted = {"artifacts": {"flow_run_id": {"any_": [flow_run_id]}}}
    [artifact] = eventually(lambda: prefect_api.post("/artifacts/filter", json=wanted).json())
    assert artifact["key"] == "pidrp-copy-failed"


@pytest.mark.parametrize(
    ("old", "new", "encoding", "cause"),
    [
        ("horizon_days", "horizon_dais", "utf-8", "horizon_dais"),
        ("horizon_days", "horizon_dais", "utf-16", "horizon_dais"),
        ("horizon_days =", "horizon_days", "utf-8", "not valid TOML"),
        ("[plan]", "[plan] # Zoë", "cp1252", "not UTF-8"),
        ("[alerts]", "[alerts]\ncolour = 1", "utf-8", "colour"),
        ("[alerts]", "[alert]", "utf-8", "alert"),
    ],
)
def test_any_mistake_in_the_configuration_is_alerted(depot, endpoint, old, new, encoding, cause):
    depot.edit("pidrp.toml", old, new)
    path = depot.folder / "pidrp.toml"
    path.write_text(path.read_text(), encoding)
    depot.run(exit_code=2)
    assert endpoint.events == ["run failed for 2027-03-08"]
    assert cause in endpoint.alerts[0]["message"]
