"""`--method paper`: Lim and Moin's allocation MIP, giant-tour construction and VNS."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from pidrp.errors import NoPlanError
from pidrp.model.problem import PLANT
from pidrp.model.tables import Trip
from pidrp.solver.budget import Budget
from pidrp.solver.encoding.compiling import compiling
from pidrp.solver.encoding.network import build_network, idle_routes, scaled
from pidrp.solver.encoding.polar_angles import polar_angles
from pidrp.solver.encoding.schedules import empty_schedule, load_trips, new_scratch, read_decisions
from pidrp.solver.kernels.operators.recompute import recount
from pidrp.solver.kernels.paper.vns import vns
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.relaxation import QUICK_PARAMETERS, relax
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.paper.split import giant_tours, pack, split
from pidrp.solver.task import MethodResult, Task

# The share of the fleet that a day's deliveries may fill. The paper's value comes first.
FLEET_SHARES = (0.8, 0.9, 1.0)
ALLOCATION_SHARE = 0.4
LEAST_ALLOCATION_SECONDS = 1.0
PROGRESS_STEPS = 50
# Lets a tiny problem finish long before its time limit.
MOST_ITERATIONS_PER_CELL = 1000


class PaperMethod:
    """Runs on one thread, as the paper does."""

    def __init__(self, task: Task, budget: Budget) -> None:
        self._priced_task, self._budget = task, budget
        self._task = replace(task, problem=task.problem.replace(shortage_cost=math.inf))
        self._truck = task.problem.fleet[0]
        self._notes: tuple[str, ...] = ()
        budget.workers = 1

    def allocate(self) -> None:
        self._budget.report("Allocating production")
        for share in FLEET_SHARES:
            allocation = self._budget.decide("allocation", partial(self._solve_allocation, share))
            if allocation:
                self._delivered, self._made = map(np.array, allocation)
                if share != FLEET_SHARES[0]:
                    self._notes = (
                        f"The allocation had to fill the fleet to {share:.0%}, not 80%.",
                    )
                self._lower_bound = relax(self._priced_task, self._budget).lower_bound
                return
        raise NoPlanError(
            "method 'paper' found no allocation that meets all demand, and it does not cover "
            "lost demand; use method 'default'"
        )

    def _solve_allocation(self, share: float) -> list[list[float]] | None:
        task, problem, mip = self._task, self._task.problem, Mip()
        round_trip = (problem.distance[PLANT] + problem.distance[:, PLANT])[:, None]
        # A day without demand is priced like the customer's average day.
        usual = np.maximum(problem.demand.mean(axis=1, keepdims=True), 10.0**-problem.decimals)
        demand = np.where(problem.demand > 0, problem.demand, usual)
        stock = add_stock_model(mip, task, self._truck.cost_per_distance * round_trip / demand)
        fleet_load = (
            np.floor(share * scaled(problem, task.limits.fleet_load)) / 10**problem.decimals
        )
        mip.rows(problem.n_days, (1, stock.delivered), at_most=fleet_load)

        seconds = max(self._budget.seconds_until(ALLOCATION_SHARE), LEAST_ALLOCATION_SECONDS)
        solution = mip.solve(seconds, QUICK_PARAMETERS)
        if solution.infeasible:
            return None
        if solution.values is None:
            raise NoPlanError("the paper's allocation found no solution within the time limit")
        values = mip.vertex_near(solution.values).round(problem.decimals) + 0.0
        return [values[stock.delivered].tolist(), values[stock.batches.made].tolist()]

    def route(self) -> MethodResult:
        problem, budget = self._task.problem, self._budget
        routes = idle_routes(self._task)
        net = build_network(self._task, routes)
        plan, best = empty_schedule(net, routes), empty_schedule(net, routes)
        work = new_scratch(net, len(routes), np.random.default_rng(budget.seed))
        load_trips(problem, plan, self._construct())
        plan.days["setup"], plan.days["overload_price"] = self._made > 0, net.fault_price
        with compiling(budget):
            recount(net, plan, best, work)
            vns(net, plan, best, work, 0)

        budget.begin_search()
        cells = (problem.n_sites - 1) * problem.n_days
        most = MOST_ITERATIONS_PER_CELL * cells if budget.iterations is None else budget.iterations
        for step in range(PROGRESS_STEPS if cells else 0):
            count = most * (step + 1) // PROGRESS_STEPS - most * step // PROGRESS_STEPS
            share = (step + 1) / PROGRESS_STEPS
            budget.spend("vns", share, count, partial(vns, net, plan, best, work))
            budget.report("Searching", share, work.progress[0]["best_cost"])
        return MethodResult(read_decisions(problem, best), self._lower_bound, self._notes)

    def _construct(self) -> list[Trip]:
        problem = self._task.problem
        capacity, angles = (
            int(scaled(problem, self._truck.capacity)),
            polar_angles(problem.distance),
        )
        trips = []
        for day, drops in enumerate(scaled(problem, self._delivered.T)):
            trucks = problem.vehicle_counts[0, day]
            length, tours = min(
                split(tour, problem.distance, drops, capacity, trucks)
                for tour in giant_tours(problem.distance, angles, drops)
            )
            if length == math.inf and not (tours := pack(drops, capacity, trucks)):
                raise NoPlanError(
                    f"the paper's allocation for {problem.dates[day]} does not fit on "
                    f"{trucks} truck(s); use method 'default'"
                )
            trips += [Trip(day, 0, tuple(t), tuple(self._delivered[t, day])) for t in tours]
        return trips
