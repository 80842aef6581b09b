import inspect

import numpy as np
import pytest

from pidrp import InputError, Problem
from pidrp.warehouse import load_run
from pidrp.warehouse.history import History
from pidrp.warehouse.pending import PendingRun
from pidrp.warehouse.retention import expired_runs, remove_runs
from tests.warehouse.small_runs import day, publish, read, small_problem


def started(warehouse, date):
    batches = History(warehouse).started_batches(date)
    return [(start.day, quantity) for start, quantity in batches["start_date", "quantity"].rows()]


def test_the_newest_run_of_the_latest_date_is_in_force(warehouse):
    publish(warehouse, day(9))
    rerun = publish(warehouse, day(9))
    backfill = publish(warehouse, day(8))
    PendingRun.begin(warehouse, day(10)).commit(History(warehouse), "rejected")

    assert read(warehouse, "SELECT run_id FROM current_deliveries") == [(rerun,)]
    assert load_run(warehouse.folder).run_id == rerun
    assert History(warehouse).in_force(on=day(8))["run_id"] == backfill
    assert History(warehouse).in_force(on=day(7)) is None


@pytest.mark.parametrize(
    ("nights", "tonight", "expected"),
    [
        pytest.param([(8, 10), (9, 20)], 10, [(8, 10), (9, 20)], id="each day has its own plan"),
        pytest.param([(8, 10)], 10, [(8, 10), (9, 10)], id="a night was skipped"),
        pytest.param([(8, 10), (8, 30)], 9, [(8, 30)], id="a rerun replaces the first run"),
        pytest.param([(8, 10), (9, 20)], 9, [(8, 10)], id="today's batch has not started"),
        pytest.param([(8, 10), (9, 20), (8, 30)], 10, [(8, 10), (9, 20)], id="after a backfill"),
        pytest.param([(8, 10), (12, 20)], 9, [(8, 10)], id="during a backfill"),
        pytest.param([(8, 10)], 11, [(9, 10)], id="what has arrived is stock"),
    ],
)
def test_started_batches(warehouse, nights, tonight, expected):
    for date, quantity in nights:
        publish(warehouse, day(date), quantity)
    assert started(warehouse, day(tonight)) == expected


def test_a_run_gives_back_the_problem_that_it_solved(warehouse):
    stored = load_run(warehouse.folder, publish(warehouse, day(8)))
    original = small_problem(day(8))
    for name in inspect.signature(Problem).parameters.keys() - {"fleet", "production", "products"}:
        np.testing.assert_equal(getattr(stored.problem, name), getattr(original, name), name)
    assert vars(stored.problem.fleet[0]) == vars(original.fleet[0])
    assert vars(stored.problem.production) == vars(original.production)


def test_an_unknown_run_names_the_latest(warehouse):
    with pytest.raises(InputError, match="no runs yet"):
        load_run(warehouse.folder)
    run_id = publish(warehouse, day(8))
    with pytest.raises(InputError, match=run_id):
        load_run(warehouse.folder, "../elsewhere")


def test_a_damaged_run_is_named(warehouse):
    run_id = publish(warehouse, day(8))
    (warehouse.runs / run_id / "runs.parquet").write_bytes(b"cut off")
    with pytest.raises(InputError, match=f"{run_id}.*pidrp rebuild"):
        History(warehouse)


def test_pruning_keeps_what_the_plan_in_force_needs(warehouse):
    first, second, under_way, previous, in_force = (
        publish(warehouse, day(n)) for n in range(5, 10)
    )
    PendingRun.begin(warehouse, day(31)).commit(History(warehouse), "rejected")
    history = History(warehouse)
    assert expired_runs(history, 3) == [first]
    assert expired_runs(history, 0) == [first, second]

    remove_runs(history, [first, second])

    left = read(warehouse, "SELECT run_id FROM deliveries ORDER BY 1")
    assert left == [(under_way,), (previous,), (in_force,)]
    assert History(warehouse).started_batches(day(9)).equals(history.started_batches(day(9)))
    assert not (warehouse.runs / first).exists()
    assert load_run(warehouse.folder).problem.distance[1, 0] == 4
    assert len(list(warehouse.matrices.iterdir())) == 1
