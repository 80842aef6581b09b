import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from pidrp import InputError, Problem, VehicleType
from pidrp.backtest import Disruptions, Scenario
from pidrp.backtest.nights import Decision, Replanner, roll
from pidrp.backtest.steadiness import Night, changes_between
from pidrp.config.schema import PlanConfig
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.rules.trips import Trip
from tests.backtest.scenarios import EXACT, assert_keeps_every_rule, roughly, scenario

pytestmark = pytest.mark.slow

ALL = Disruptions(lost_trucks=0.2, missed_deliveries=0.3, rush_orders=0.1, wrong_readings=0.4)


def drawn(played):
    return [[np.asarray(part).tolist() for part in day] for day in played.mishaps]


def test_disruptions_are_seeded_and_come_at_their_chances():
    days = scenario(600).with_disruptions(ALL, seed=1).mishaps
    shares = [
        np.mean([day.lost_trucks[0] for day in days]),
        np.mean([day.receives_nothing[1:] for day in days]),
        # The plant closes on one day in seven.
        np.mean([len(day.rush_orders) for day in days]) / 2 * 7 / 6,
        np.mean([day.reading_factor[1:] != 1 for day in days]),
    ]
    assert shares == pytest.approx([0.2, 0.3, 0.1, 0.4], abs=0.04)
    assert all(day.reading_factor[0] == 1 for day in days)
    short = drawn(scenario(9).with_disruptions(ALL, 1))
    assert short == drawn(scenario(20).with_disruptions(ALL, 1))[:9]
    assert short != drawn(scenario(9).with_disruptions(ALL, 2))
    alone = drawn(scenario(9).with_disruptions(Disruptions(wrong_readings=0.4), 1))
    assert [day[3] for day in alone] == [day[3] for day in short]


@pytest.mark.parametrize("chance", [-0.1, 1.5, float("nan")])
def test_a_chance_is_from_0_to_1(chance):
    with pytest.raises(InputError, match="rush_orders"):
        Disruptions(rush_orders=chance)


def seen_by_an_idle_planner(played):
    seen = []
    roll(played, lambda problem: seen.append(problem) or Decision([], np.zeros(1)))
    return seen


def test_a_night_learns_only_of_its_own_lost_trucks_and_rush_orders():
    played = scenario(3).with_disruptions(Disruptions(lost_trucks=1, rush_orders=1), 0)
    for problem in seen_by_an_idle_planner(played):
        assert problem.vehicle_counts.tolist() == [[0, 1, 1, 1, 1]]
        lines = [(line.date, line.quantity, line.shortage_cost) for line in problem.order_lines]
        assert lines == [(problem.start_date, 20, 2000), (problem.start_date, 28, 2800)]
    outcome = roughly(played)
    assert outcome.plan.routes.is_empty()
    assert outcome.costs["orders"] == 3 * 4800
    assert outcome.lost_sales == 3 * 48 + (30 - 25) + (42 - 30)


def test_a_missed_delivery_is_driven_and_paid_and_its_goods_go_back():
    played = scenario(2).with_disruptions(Disruptions(missed_deliveries=1), 0)
    outcome = roll(played, lambda _: Decision([Trip(0, 0, (1,), (20,))], np.zeros(1)))
    assert outcome.costs["routing"] == 2 * 40
    assert outcome.closing_stock.tolist() == [50, 5, 2]


def test_a_wrong_reading_misleads_one_night_and_overfills_no_store():
    played = scenario(1)
    (calm,) = played.with_disruptions(Disruptions(wrong_readings=1e-9), 0).mishaps
    played = replace(played, nights=2)
    played = replace(played, mishaps=[calm._replace(reading_factor=np.array([1, 0, 10])), calm])
    readings = [problem.opening_stock.tolist() for problem in seen_by_an_idle_planner(played)]
    assert readings == [[50, 0, 300], [50, 15, 16]]
    fill = Decision([Trip(0, 0, (1,), (50,))], np.zeros(1))
    outcome = roll(replace(played, nights=1), lambda _: fill)
    assert outcome.plan.deliveries["quantity"].to_list() == [25]
    assert outcome.plant_stock == 25


@pytest.mark.parametrize("seed", range(4))
def test_bad_days_are_still_valid_days_and_spare_loaded_trucks(seed):
    chances = replace(ALL, missed_deliveries=0)
    played = scenario(8, frozen_days=1, rescue_trips=True).with_disruptions(chances, seed)
    outcome = roll(played, Replanner(played, EXACT))
    assert_keeps_every_rule(outcome)
    assert outcome.changed.loaded_trips > 0 == outcome.changed.needlessly
    assert_keeps_every_rule(roughly(played))


def network(first, trucks=2, stock=(90, 0, 0)):
    return Problem(
        demand=np.outer([0, 5, 5], np.ones(9)),
        distance=10 - 10 * np.eye(3),
        fleet=[VehicleType(count=trucks, capacity=50)],
        opening_stock=stock,
        storage_capacity=[99, 40, 40],
        start_date=dt.date(2027, 3, first),
    )


def night(problem, *drops):
    trips = [Trip(day, 0, (site,), (units,)) for day, site, units in drops]
    return Night(problem, plan_from_decisions(problem, trips, np.zeros(9)))


LAST_NIGHT = (1, 1, 30), (1, 2, 30), (4, 1, 10), (8, 2, 10)


@pytest.mark.parametrize(
    ("facts", "today", "changed", "needlessly"),
    [
        ({}, [(0, 2, 30), (0, 1, 30)], 0, 0),
        ({}, [(0, 1, 31), (0, 2, 30)], 1, 1),
        ({"stock": (90, 20, 0)}, [(0, 1, 20), (0, 2, 30)], 1, 0),
        ({"stock": (50, 0, 0)}, [(0, 1, 25), (0, 2, 25)], 2, 0),
        ({"trucks": 1}, [(0, 2, 30)], 1, 0),
        ({"trucks": 1}, [(0, 2, 35)], 2, 1),
    ],
)
def test_a_loaded_trip_is_changed_needlessly_if_it_could_have_gone(
    facts, today, changed, needlessly
):
    found = changes_between(night(network(1), *LAST_NIGHT), night(network(2, **facts), *today))
    assert found[-3:] == (2, changed, needlessly)


def test_only_the_first_week_counts_and_a_moved_visit_counts_twice():
    tonight = night(network(2), (0, 1, 30), (0, 2, 30), (4, 1, 10), (8, 1, 10))
    found = changes_between(night(network(1), *LAST_NIGHT), tonight)
    assert (found.visits, found.week_visits, found.week_visits_planned) == (3, 2, 3)


def test_the_peak_is_paid_for_each_horizon_of_days():
    history = network(1).replace(fleet=[VehicleType(count=2, capacity=50, peak_cost=60)])

    def decide(problem):
        sites = (1, 2) if problem.start_date == history.start_date else (1,)
        return Decision([Trip(0, 0, (site,), (1,)) for site in sites], np.zeros(1))

    outcome = roll(Scenario(history, 6, PlanConfig(horizon_days=3)), decide)
    # Of the four runs of three days, one has the busy day. Six days are two horizons.
    assert outcome.costs["peak"] == 60 * (2 + 1 + 1 + 1) / 4 * 2
    assert (outcome.busiest_day, outcome.mean_working_day) == (2, 7 / 6)
