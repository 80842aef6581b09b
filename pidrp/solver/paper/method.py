"""`--method paper`: Lim and Moin's allocation MIP, giant-tour construction and VNS."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from pidrp.errors import NoPlanError
from pidrp.model.problem import PLANT
from pidrp.model.quantities import floor_to_grid
from pidrp.model.rules.trips import Trip
from pidrp.solver.budget import Budget
from pidrp.solver.descent import Descent
from pidrp.solver.encoding.compiling import compiling
from pidrp.solver.encoding.polar_angles import polar_angles
from pidrp.solver.encoding.schedules import new_scratch
from pidrp.solver.encoding.translation import EncodedTask
from pidrp.solver.kernels.paper.vns import vns
from pidrp.solver.mip.program import Mip
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.mip.stock_model import add_stock_model
from pidrp.solver.paper.split import giant_tours, pack, split
from pidrp.solver.task import MethodResult, Task
from pidrp.solver.tuning import paper as tuning
from pidrp.solver.tuning.mip import QUICK_PARAMETERS

PROGRESS_STEPS = 50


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
        for share in tuning.FLEET_SHARES:
            allocation = self._budget.decide("allocation", partial(self._solve_allocation, share))
            if allocation:
                self._delivered, self._made = map(np.array, allocation)
                if share != tuning.FLEET_SHARES[0]:
                    note = f"The allocation had to fill the fleet to {share:.0%}, not 80%."
                    self._notes = (note,)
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
        stock = add_stock_model(mip, task, self._truck.price(round_trip) / demand)
        fleet_load = floor_to_grid(share * task.limits.fleet_loads[0], problem.product_decimals)
        mip.rows(problem.n_days, (1, stock.delivered), at_most=fleet_load)

        seconds = self._budget.seconds_until(tuning.ALLOCATION_SHARE)
        solution = mip.solve(max(seconds, tuning.LEAST_ALLOCATION_SECONDS), QUICK_PARAMETERS)
        if solution.infeasible:
            return None
        if solution.values is None:
            raise NoPlanError("the paper's allocation found no solution within the time limit")
        values = mip.vertex_near(solution.values).round(problem.decimals) + 0.0
        return [values[stock.delivered].tolist(), values[stock.batches.made].tolist()]

    def route(self) -> MethodResult:
        problem, budget = self._task.problem, self._budget
        encoded = EncodedTask(self._task)
        net, schedule, best = encoded.net, encoded.empty_schedule(), encoded.empty_schedule()
        work = new_scratch(net, len(encoded.routes), np.random.default_rng(budget.seed))
        encoded.load(schedule, self._construct(encoded))
        schedule.supply["setup"], schedule.days["overload_price"] = self._made > 0, net.fault_price
        with compiling(budget):
            vns(net, schedule, best, work, 0)

        budget.begin_search()
        cells = (problem.n_sites - 1) * problem.n_days
        saturated = tuning.MOST_ITERATIONS_PER_CELL * cells
        most = saturated if budget.iterations is None else budget.iterations
        descent = Descent(budget, cells)
        for step in range(PROGRESS_STEPS if cells else 0):
            count = most * (step + 1) // PROGRESS_STEPS - most * step // PROGRESS_STEPS
            share = (step + 1) / PROGRESS_STEPS
            budget.spend("vns", share, count, partial(vns, net, schedule, best, work))
            budget.report("Searching", share, work.progress[0]["best_cost"])
            descent.note(work.progress[0]["best_cost"])
        cut_short = descent.is_cut_short(most)
        return MethodResult(encoded.read(best), self._lower_bound, self._notes, cut_short)

    def _construct(self, encoded: EncodedTask) -> list[Trip]:
        problem = self._task.problem
        distance, steps = encoded.net.distance, encoded.units.steps
        capacity, angles = int(steps([self._truck.capacity])[0]), polar_angles(distance)
        trips = []
        for day, drops in enumerate(steps(self._delivered).T):
            trucks = problem.vehicle_counts[0, day]
            length, tours = min(
                split(tour, distance, drops, capacity, trucks)
                for tour in giant_tours(distance, angles, drops)
            )
            if length == math.inf and not (tours := pack(drops, capacity, trucks)):
                raise NoPlanError(
                    f"the paper's allocation for {problem.dates[day]} does not fit on "
                    f"{trucks} truck(s); use method 'default'"
                )
            if any(problem.no_road[[PLANT, *t], [*t, PLANT]].any() for t in tours):
                raise NoPlanError(
                    f"the paper's tours for {problem.dates[day]} need a road that is missing; "
                    "use method 'default'"
                )
            trips += [Trip(day, 0, t, tuple(self._delivered[t, day])) for t in tours]
        return trips
