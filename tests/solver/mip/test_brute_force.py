"""`exact` against every plan of cases so small that all plans can be listed."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from pidrp import OrderLine, Problem, VehicleType
from pidrp.model.rules.timetable import timetable
from pidrp.solver.mip.steering import steered_cost
from tests.problems import PLAN_DATE, around_the_clock
from tests.solver.mip.support import optimum_of, task_of

pytestmark = pytest.mark.slow

MOST_STORED = 3


def small_case(seed, customers, days, n_lines):
    """A depot with one product in whole units, and one type of truck."""
    rng, n = np.random.default_rng(seed), 1 + customers
    opens = rng.integers(8, 11, n) * 60.0
    truck = VehicleType(
        count=rng.integers(1, 3),
        capacity=rng.integers(4, 9),
        speed=60,
        max_trips=rng.integers(1, 3),
        max_minutes=rng.choice([110, 160, math.inf]),
        fixed_cost=rng.choice([0, 10]),
        cost_per_minute=rng.choice([0, 0.2, 0.5]),
        paid_minutes=rng.choice([0, 90]),
        peak_cost=rng.choice([0, 25]),
    )
    problem = Problem(
        demand=np.vstack([np.zeros(days), rng.integers(0, 4, (customers, days))]),
        distance=rng.integers(5, 30, (n, n)),
        fleet=[truck],
        opening_stock=[rng.integers(6, 20), *rng.integers(0, 2, customers)],
        storage_capacity=[99, *[MOST_STORED] * customers],
        holding_cost=rng.choice([0, 1, 3], n),
        shortage_cost=rng.choice([25, 70], n),
        service_minutes=rng.integers(0, 10, n),
        minutes_per_unit=rng.choice([0, 4, 13], n) * (rng.random() < 0.75),
        window_start=[0, *opens[1:]],
        window_end=[math.inf, *(opens + rng.choice([30, 60, 200], n))[1:]],
        finish_in_window=bool(rng.random() < 0.5),
        start_date=PLAN_DATE,
    )
    lines = []
    for _ in range(n_lines):
        site, (first, last) = rng.integers(1, n), sorted(rng.integers(0, days, 2))
        line = OrderLine(
            site_id=site,
            order_id=rng.choice([None, f"of {site}"]),
            kind=rng.choice(["exact", "at_least", "extra"]).item(),
            quantity=rng.integers(1, 3),
            date=problem.dates[first],
            latest_date=problem.dates[last],
            late_cost=rng.choice([0, 6]),
            shortage_cost=rng.choice([None, None, 15, 80]),
            size=rng.choice([None, None, None, 3]),
        )
        lines.append(line)
    return problem.replace(order_lines=lines)


def cuts(things, most):
    """Each way to cut a sequence into at most `most` pieces."""
    for count in range(most):
        for places in combinations(range(1, len(things)), count):
            yield [things[a:b] for a, b in pairwise([0, *places, len(things)])]


def driving_costs(problem, day, rooms):
    """The least cost of bringing this room to each customer, by the number of trucks out."""
    truck, customers = problem.fleet[0], range(1, problem.n_sites)

    @cache
    def one_truck(sites):
        costs = [math.inf]
        for tours in cuts(sites, truck.max_trips):
            loads = [[rooms[site - 1] for site in tour] for tour in tours]
            times = timetable(problem, day, 0, tours, loads)
            if times.is_feasible and max(map(sum, loads)) <= truck.capacity:
                distance = sum(problem.distance[leg] for t in tours for leg in pairwise([0, *t, 0]))
                paid = truck.cost_per_minute * max(times.minutes, truck.paid_minutes)
                costs.append(truck.fixed_cost + distance + paid)
        return min(costs)

    best = [math.inf if any(rooms) else 0, math.inf, math.inf]
    for sites in (order for size in customers for order in permutations(customers, size)):
        if all(site in sites for site in customers if rooms[site - 1]):
            for shares in cuts(sites, truck.count):
                best[len(shares)] = min(best[len(shares)], sum(map(one_truck, shares)))
    return np.minimum.accumulate(best)


def fates(task, line):
    """Each day and quantity that a line could get, with what that costs."""
    lines, whole = task.problem.lines, int(task.problem.lines.quantity[line])
    yield line, None, 0, task.miss_prices[line]
    for day in range(lines.first[line], lines.last[line] + 1):
        for quantity in [whole] if lines.is_whole[line] else range(1, whole + 1):
            late = lines.late_cost[line] * (day - lines.due[line])
            yield line, day, quantity, late + task.miss_prices[line] * (1 - quantity / whole)


def visits(task, served, site, day):
    """What the site's stock could take in that day: units, room, units shipped and their price."""
    problem, lines = task.problem, task.problem.lines
    own = [(line, q) for line, on, q, _ in served if on == day and lines.site[line] == site]
    kinds = {problem.order_lines[line].kind for line, _ in own}
    stocked = sum(q for line, q in own if problem.order_lines[line].kind != "extra")
    room = sum(problem.order_lines[line].size or q for line, q in own)
    plain = problem.orders[site, day]
    is_capped = "at_least" not in kinds and ("exact" in kinds or plain >= 0)
    plain = int(np.nan_to_num(plain))
    for more in range(1 + (plain if is_capped else MOST_STORED)):
        missed = task.order_prices[site] * max(plain - more, 0)
        yield stocked + more, room + more, sum(q for _, q in own) + more, missed


def horizons(task, served, site):
    """Each course of a site's days that its store allows: rooms, units shipped and the cost."""
    problem, days = task.problem, range(task.problem.n_days)
    for course in product(*(visits(task, served, site, day) for day in days)):
        stock, cost = problem.opening_stock[site], 0
        for day, (units, _, _, missed) in enumerate(course):
            if stock + units > MOST_STORED:
                break
            left = stock + units - problem.demand[site, day]
            stock = max(left, 0)
            cost += missed + problem.holding_cost[site] * stock
            cost += problem.shortage_cost[site] * (stock - left)
        else:
            yield [each[1] for each in course], [each[2] for each in course], cost


def least_cost(task):
    problem, lines, best = task.problem, task.problem.lines, math.inf
    driving = cache(lambda day, rooms: driving_costs(problem, day, rooms))
    peaks = problem.fleet[0].peak_cost * np.arange(3)
    for served in product(*(fates(task, line) for line in lines.open)):
        days = {(lines.group[line], day) for line, day, *_ in served if day is not None}
        if len(days) > len(dict(days)):
            continue
        for sites in product(*(horizons(task, served, s) for s in range(1, problem.n_sites))):
            rooms, shipped, costs = zip(*sites, strict=True)
            at_plant = problem.opening_stock[0] - np.sum(shipped, axis=0).cumsum()
            cost = sum(costs) + sum(fate[-1] for fate in served)
            cost += problem.holding_cost[0] * at_plant.sum()
            if at_plant[-1] >= 0 and cost < best:
                by_day = enumerate(zip(*rooms, strict=True))
                best = min(best, cost + min(peaks + sum(driving(*each) for each in by_day)))
    return best


@pytest.mark.parametrize("seed", range(60))
def test_order_lines_get_their_best_days_and_quantities(seed):
    task = task_of(small_case(seed, customers=2, days=2, n_lines=3))
    assert steered_cost(task, optimum_of(task)) == pytest.approx(least_cost(task), abs=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_stops_get_their_best_order_and_quantities(seed):
    problem = small_case(seed, customers=3, days=1, n_lines=1)
    task = task_of(around_the_clock(problem, seed) if seed % 3 == 2 else problem)
    assert steered_cost(task, optimum_of(task)) == pytest.approx(least_cost(task), abs=1e-4)
