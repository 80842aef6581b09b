"""`--method exact`: the full model as one MIP over all possible routes, for tiny cases."""

import math
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np

from pidrp.errors import InputError, NoPlanError
from pidrp.model.arrays import Floats, Ints
from pidrp.model.diagnosis.limits import driving_minutes
from pidrp.model.problem import PLANT, Problem
from pidrp.model.tables import Trip
from pidrp.solver.budget import Budget
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.relaxation import LONGEST_COVER, relax
from pidrp.solver.mip.scip import TIGHT_TOLERANCE
from pidrp.solver.mip.stock_model import StockModel, add_stock_model
from pidrp.solver.task import Decisions, MethodResult, Task, infeasible

MAX_CUSTOMERS = 8
MAX_ROUTE_CHOICES = 5_000
SHIFT_TOLERANCE = 1e-9
# A looser tolerance would let a route that is "almost" unused carry goods.
PARAMETERS = (
    TIGHT_TOLERANCE,
    "separating/maxroundsroot = 5",
    "separating/maxrounds = 0",
    "presolving/maxrestarts = 0",
    "branching/relpscost/sbiterquot = 0.05",
    "branching/relpscost/sbiterofs = 2000",
)
SOLVING_SHARE = 0.95


class _Choice(NamedTuple):
    """A route that may be driven, with its variables."""

    day: int
    vehicle: int
    sites: tuple[int, ...]
    driven: Ints
    drops: Ints


class ExactMethod:
    def __init__(self, task: Task, budget: Budget) -> None:
        _refuse_large(task.problem)
        self._task, self._budget = task, budget
        self._mip = Mip()

    def allocate(self) -> None:
        """Build the model; allocation and routing are solved as one."""
        self._stock = add_stock_model(self._mip, self._task)
        visited = _add_visits(self._mip, self._task, self._stock)
        self._choices = _add_routes(self._mip, self._task, self._stock.delivered, visited)

    def route(self) -> MethodResult:
        self._budget.report("Solving the full model")
        recorded, bound, is_optimal = self._budget.decide("exact", self._solve)
        if bound is None:
            bound = relax(self._task, self._budget).lower_bound
        notes = () if is_optimal else ("The time limit came before a proof of optimality.",)
        return MethodResult(Decisions.from_record(recorded), bound, notes)

    def _solve(self) -> tuple[list[Any], float | None, bool]:
        solution = self._mip.solve(self._budget.seconds_until(SOLVING_SHARE), PARAMETERS)
        if solution.infeasible:
            raise infeasible()
        if solution.values is None:
            raise NoPlanError("the exact model found no plan within the time limit")
        values = self._mip.vertex_near(solution.values)
        steered = self._task.visit_cost.any() or self._breaches(values)
        bound = None if steered else max(solution.bound, 0)
        return self._decisions(values).record(), bound, solution.optimal

    def _decisions(self, values: Floats) -> Decisions:
        rounded = values.round(self._task.problem.decimals) + 0.0
        trips = [
            Trip(choice.day, choice.vehicle, choice.sites, tuple(rounded[choice.drops].tolist()))
            for choice in self._choices
            if values[choice.driven] > 0.5
        ]
        return Decisions(trips, rounded[self._stock.batches.made][None])

    def _breaches(self, values: Floats) -> bool:
        """Whether the objective holds prices that are not part of the plan's cost."""
        return bool(values[self._stock.breaches].round(self._task.problem.decimals).any())


def _refuse_large(problem: Problem) -> None:
    customers = problem.n_sites - 1
    choices = 2 ** min(customers, MAX_CUSTOMERS) * problem.n_days * len(problem.fleet)
    if customers > MAX_CUSTOMERS or choices > MAX_ROUTE_CHOICES:
        raise InputError(
            f"method 'exact' is for tiny cases: at most {MAX_CUSTOMERS} customers, and "
            f"2^customers × days × vehicle types at most {MAX_ROUTE_CHOICES:,}. This problem has "
            f"{customers} customers, {problem.n_days} days and {len(problem.fleet)} vehicle "
            "type(s); use method 'default'"
        )


def _add_visits(mip: Mip, task: Task, stock: StockModel) -> Ints:
    """Visits follow from the routes, but SCIP proves the optimum far sooner with them in view."""
    demand = task.problem.demand
    visited = mip.variables(demand.shape, upper=1, cost=task.visit_cost, whole=True)
    for first, end in combinations(range(task.problem.n_days + 1), 2):
        if end - first > LONGEST_COVER:
            continue
        # What is needed before the next visit must be in stock already, or is lost.
        days = slice(first, end)
        from_day_on = demand[:, days].T[::-1].cumsum(axis=0)[::-1]
        uncovered = (from_day_on[0] - task.problem.opening_stock * (first == 0)).clip(0)
        cover = np.minimum(from_day_on, uncovered), visited[:, days].T
        rows = mip.rows(len(demand), cover, (1, stock.lost[:, days].T), at_least=uncovered)
        if first:
            mip.extend(rows, (1, stock.closing[:, first - 1]))
    return visited


def _add_routes(mip: Mip, task: Task, delivered: Ints, visited: Ints) -> list[_Choice]:
    problem = task.problem
    drop_rows = mip.rows(delivered.shape, (-1, delivered), equal=0)
    visit_rows = mip.rows(delivered.shape, (-1, visited), equal=0)
    fleet_rows = mip.rows(problem.vehicle_counts.shape, at_most=problem.vehicle_counts)
    choices = []
    for vehicle, truck in enumerate(problem.fleet):
        for tour, distance in _shortest_tours(problem, vehicle):
            sites = list(tour)
            is_open = ~problem.closed[[PLANT, *sites]].any(axis=0)
            days = np.flatnonzero(is_open & (problem.vehicle_counts[vehicle] > 0))
            stops = np.ix_(np.array(sites), days)
            cost = truck.fixed_cost + truck.cost_per_distance * distance
            driven = mip.variables(len(days), upper=1, cost=cost, whole=True)
            drops = mip.variables(
                (len(sites), len(days)),
                unit=task.usual_quantity[sites],
                step=10.0**-problem.decimals,
            )
            mip.extend(drop_rows[stops], (1, drops))
            mip.extend(visit_rows[stops], (1, driven))
            mip.extend(fleet_rows[vehicle, days], (1, driven))
            mip.rows(len(days), (1, drops), (-truck.capacity, driven), at_most=0)
            mip.rows(drops.shape, (1, drops), (-task.largest_drop[stops], driven), at_most=0)
            choices += [
                _Choice(day, vehicle, tour, driven[k], drops[:, k])
                for k, day in enumerate(days.tolist())
            ]
    return choices


def _shortest_tours(problem: Problem, vehicle: int) -> list[tuple[tuple[int, ...], float]]:
    """For each set of customers, the shortest order that fits this vehicle's shift."""
    shift = problem.fleet[vehicle].max_minutes
    shortest: dict[frozenset[int], tuple[tuple[int, ...], float]] = {}
    for size in range(1, problem.n_sites):
        orders = np.array(list(permutations(range(1, problem.n_sites), size)))
        tours = np.pad(orders, ((0, 0), (1, 1)), constant_values=PLANT)
        legs = tours[:, :-1], tours[:, 1:]
        distance = problem.distance[legs].sum(axis=1)
        minutes = driving_minutes(problem, vehicle)[legs] + problem.service_minutes[legs[0]]
        distance[minutes.sum(axis=1) > shift + SHIFT_TOLERANCE] = math.inf
        for index in np.argsort(distance, kind="stable")[: np.isfinite(distance).sum()]:
            order = tuple(orders[index].tolist())
            shortest.setdefault(frozenset(order), (order, float(distance[index])))
    return list(shortest.values())
