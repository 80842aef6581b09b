from dataclasses import replace

import numpy as np
import pytest
import pyvrp
from pyvrp.stop import MaxIterations

from pidrp import InputError, check, read_instance
from pidrp.benchmarks.baseline import solve_baseline, solve_with_pyvrp
from pidrp.benchmarks.baseline.pyvrp_model import day_model
from pidrp.benchmarks.baseline.routing import route_with_pyvrp
from pidrp.benchmarks.generator import generate
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.settings import SolverSettings
from tests.problems import BENCHMARKS, needs_benchmarks, random_problem, workspace_problem


def routed(problem, iterations):
    drops = problem.demand[:, 0]
    trips = route_with_pyvrp(problem, 0, drops, MaxIterations(iterations))
    made = np.bincount(problem.item_product, drops) * problem.is_made
    return check(problem, plan_from_decisions(problem, trips, made[:, None]))


@needs_benchmarks
@pytest.mark.parametrize(
    ("name", "rounding", "unit"),
    [
        ("capacitated/X-n101-k25", "round", 1),
        ("mixed_fleet/X115-HVRP", "exact", 100_000),
        ("site_dependent/PR01", "exact", 1000),
    ],
)
def test_pyvrp_does_as_well_as_through_its_own_reader(name, rounding, unit):
    file = BENCHMARKS / "routing" / f"{name}.vrp"
    own = pyvrp.solve(pyvrp.read(file, rounding), MaxIterations(200), collect_stats=False)
    verdict = routed(read_instance(file), 200)
    assert verdict.ok
    # Barred legs are shorter than its reader's, so that search takes other steps.
    close = 5e-3 if name.startswith("site_dependent") else 1e-4
    assert verdict.total_cost == pytest.approx(own.cost() / unit, rel=close)


@needs_benchmarks
def test_barred_legs_cannot_overflow_pyvrps_penalties():
    problem = read_instance(BENCHMARKS / "routing" / "site_dependent" / "PR04.vrp")
    data = day_model(problem, 0, problem.demand[:, 0]).data
    longest = max(int(matrix.max()) for matrix in data.duration_matrices())
    assert 2 * problem.n_sites * longest * pyvrp.PenaltyParams().max_penalty < 2**63


def test_pyvrp_is_told_every_rule_of_the_day():
    problem = generate(30, 1, products=4, clock=True).replace(opening_stock=0)
    fleet = [replace(v, count=2, max_weight=1200, max_trips=3) for v in problem.fleet]
    assert routed(problem.replace(fleet=fleet), 300).violations == ()


def test_the_baseline_plans_several_products(monkeypatch):
    # PyVRP would use up the limit, which is long so that the MIP ends on any machine.
    monkeypatch.setattr("pidrp.benchmarks.baseline.stop_after", lambda *_: MaxIterations(50))
    problem, settings = workspace_problem("products"), SolverSettings(time_limit=600, workers=1)
    plan = solve_baseline(problem, settings, lambda *_: None)
    assert check(problem, plan).ok
    assert 1004.95 <= plan.total_cost < 1.5 * 1004.95
    assert plan.production["product"].n_unique() > 1


@pytest.mark.parametrize("rival", [solve_baseline, solve_with_pyvrp])
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("orders", "orders with a kind"),
        ("purchases", "purchase_lead_days"),
        ("staffing", "peak_cost; paid_minutes"),
        ("unloading", "minutes_per_unit"),
    ],
)
def test_the_baseline_refuses_by_name_what_it_does_not_cover(rival, rule, words):
    with pytest.raises(InputError, match=f"the baseline does not cover {words}"):
        rival(random_problem(2, **{rule: True}), SolverSettings(time_limit=1), lambda *_: None)
