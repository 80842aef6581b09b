"""How the default method divides its budget.

All of it follows from the limits and the problem's size, and none from the clock, so that a trace
can repeat a run. A cell is one customer on one day.
"""

import math

import numpy as np

from pidrp.model.problem import Rule
from pidrp.solver.budget import Budget
from pidrp.solver.task import Task

# Temperatures, in multiples of the mean cost of a stop.
HOT, TINY_HEAT, LUKEWARM, COLD = 1.1, 0.3, 0.08, 0.015
# Only more heat moves a stop past tight windows and fleets, or empties a truck's day.
ROUTING_HOT, CLOCK_HEATING = 2.0, 4
# A search is heated fully only if it has this many shakes per cell to cool down again. A warm
# start has more to lose, unless it rests on a forecast, which a day of real sales has overtaken.
SHAKES_FOR_FULL_HEAT, WARM_SHAKES_FOR_FULL_HEAT = 300, 10_000

# Per worker, up to NOMINAL_CELLS. Larger problems have longer routes, and outgrow the caches.
NOMINAL_SHAKES_PER_SECOND, NOMINAL_CELLS = 40_000, 2000
# A shake slows down by this power of the items per site.
ITEM_POWER = 0.5
CLOCK_SLOWDOWN, RISK_SLOWDOWN = 1.5, 1.5
# Without quantities to decide, this many times the shakes fit into the same time.
ROUTING_QUICKNESS = 2.5
# A small problem stops early: beyond SATURATION * cells ** SATURATION_POWER shakes, more are idle.
SATURATION, SATURATION_POWER = 3000, 1.3
TINY_CELLS = 50

# Shares of the budget, for screening and for racing.
COLD_SHARES, WARM_SHARES, TINY_SHARES = (0.15, 0.12), (0.06, 0.06), (0.45, 0.15)
MOST_GENERATIONS = 6
# Per worker. Beyond these, longer probes tell more than further ones.
MOST_PROBES, MOST_TINY_PROBES = 50, 150
# Brisk probes underrate tight patterns. So with the run's shakes per cell, from the first of these
# to the second, a probe gets more shakes per cell, and it and the race more heat.
BRISK_TO_THOROUGH = 64, 400
PROBE_SHAKES_PER_CELL, PROBE_HEAT, RACING_HEAT = (0.6, 1.5), (0.1, 0.3), (0.25, 0.5)
FEWEST_PROBE_SHAKES = 300
# A racer needs this many shakes in its first round to be judged better than a probe was.
MOST_RACERS, RACER_SHAKES_PER_CELL = 16, 2

# Workers share the days where each gets this many. Smaller problems gain more from rival searches.
SHORTEST_BLOCK, FEWEST_CELLS_FOR_BLOCKS = 5, 5000
# A short block leaves visits little room to move, which pays only where shakes are scarce.
SHORTEST_HURRIED_BLOCK, FEWEST_HURRIED_CELLS, HURRIED_SHAKES_PER_CELL = 3, 600, 50
# Joining the blocks takes a pass over all cells, so a round must be long enough to pay for that.
ROUND_SHAKES_PER_CELL, FEWEST_ROUND_SHAKES = 0.15, 700
FEWEST_ROUNDS, MOST_ROUNDS = 24, 400

# SCIP recombines the plans of a tiny problem, and sets the quantities of several products.
TINY_MIP_SHARE, MIP_SHARE, MOST_MIP_CELLS = 0.25, 0.04, 3500

TABLE_SECONDS_PER_CELL = 2e-5
# The minimum-cost flow takes about FLOW_SECONDS * cells ** 1.5, and cannot be interrupted.
FLOW_SECONDS = 4e-7
LONGEST_FLOW_SECONDS = 1.0
FLOW_SHARE, MANY_FLOWS_SHARE = 0.05, 0.005


class SearchParameters:
    def __init__(self, task: Task, budget: Budget) -> None:
        self._problem = problem = task.problem
        self._workers, self._seconds = budget.workers, budget.time_limit or math.inf
        self.cells = (problem.n_sites - 1) * problem.n_days
        self.is_tiny = self.cells <= TINY_CELLS
        self._is_routing = problem.n_days == 1 and not self.is_tiny
        self._is_warm = bool(task.start) and not self.is_tiny

        self._count_shakes(budget.iterations)
        self._plan_blocks()
        self._choose_heat()
        self._plan_screening()
        self._plan_race()
        self._plan_finish()

    def _count_shakes(self, iterations: int | None) -> None:
        problem, cells = self._problem, self.cells
        quickness = ROUTING_QUICKNESS if self._is_routing else 1
        saturated = quickness * SATURATION * cells**SATURATION_POWER
        self.most_shakes = saturated if iterations is None else iterations
        pace = NOMINAL_SHAKES_PER_SECOND * math.sqrt(NOMINAL_CELLS / max(cells, NOMINAL_CELLS))
        pace *= quickness / (problem.n_items / problem.n_sites) ** ITEM_POWER
        pace /= CLOCK_SLOWDOWN**problem.has_clock * RISK_SLOWDOWN ** problem.uses(Rule.RISK)
        self.expected_shakes = min(self.most_shakes, pace * self._seconds)
        self._nominal_seconds = self.expected_shakes / pace
        self._shakes_per_cell = self.expected_shakes / max(cells, 1)
        self.is_hurried = self._shakes_per_cell < HURRIED_SHAKES_PER_CELL

    def _plan_blocks(self) -> None:
        shortest, fewest_cells = SHORTEST_BLOCK, FEWEST_CELLS_FOR_BLOCKS
        if self.is_hurried:
            shortest, fewest_cells = SHORTEST_HURRIED_BLOCK, FEWEST_HURRIED_CELLS
        fitting = self._problem.n_days // shortest if self.cells >= fewest_cells else 1
        self.blocks = max(min(self._workers, fitting), 1)
        round_shakes = max(ROUND_SHAKES_PER_CELL * self.cells, FEWEST_ROUND_SHAKES)
        self.rounds = int(min(max(self.expected_shakes / round_shakes, FEWEST_ROUNDS), MOST_ROUNDS))

    def _choose_heat(self) -> None:
        has_sound_start = self._is_warm and not self._problem.uses(Rule.RISK)
        needed = WARM_SHAKES_FOR_FULL_HEAT if has_sound_start else SHAKES_FOR_FULL_HEAT
        heat = max(HOT * math.sqrt(self._shakes_per_cell * self.blocks / needed), LUKEWARM)
        heat = min(heat, ROUTING_HOT if self._is_routing else HOT)
        if self._problem.has_clock and not (self._is_routing or has_sound_start or self.is_tiny):
            heat = min(CLOCK_HEATING * heat, ROUTING_HOT)
        self.heat, self.cold = heat, COLD

    def _plan_screening(self) -> None:
        shares = WARM_SHARES if self._is_warm else TINY_SHARES if self.is_tiny else COLD_SHARES
        self.screening_share, self.racing_share = (0.0, 0.0) if self._is_routing else shares
        self.probe_heat = self._by_thoroughness(PROBE_HEAT)
        shakes = max(self._by_thoroughness(PROBE_SHAKES_PER_CELL) * self.cells, FEWEST_PROBE_SHAKES)
        probes = int(self.screening_share * self.expected_shakes / shakes)
        probes = min(probes, MOST_TINY_PROBES if self.is_tiny else MOST_PROBES)
        self.generations = min(probes, MOST_GENERATIONS)
        self.probes_per_generation = self._workers * (probes // max(self.generations, 1))

    def _plan_race(self) -> None:
        self.racers, per_cell = MOST_RACERS, self.racing_share * self._shakes_per_cell
        while self.racers > 2 * self._workers and not self.is_tiny:
            each = self.racers / self._workers
            if per_cell >= RACER_SHAKES_PER_CELL * each * math.log2(each):
                break
            self.racers //= 2
        hottest = math.inf if self.is_tiny else self._by_thoroughness(RACING_HEAT)
        self.racing_heat = min(self.heat, hottest)

    def _plan_finish(self) -> None:
        self.flow_seconds = flow = FLOW_SECONDS * self.cells**1.5
        self.affords_flow = flow <= min(FLOW_SHARE * self._seconds, LONGEST_FLOW_SECONDS)
        self.affords_many_flows = self.is_tiny or (
            self.affords_flow and flow <= MANY_FLOWS_SHARE * self._nominal_seconds
        )
        item_days = self._problem.demand.size
        self.finishing_seconds = TABLE_SECONDS_PER_CELL * item_days + flow * self.affords_flow
        affords_mip = self._problem.n_products > 1 and item_days <= MOST_MIP_CELLS
        self.mip_share = TINY_MIP_SHARE if self.is_tiny else MIP_SHARE * affords_mip

    def _by_thoroughness(self, ends: tuple[float, float]) -> float:
        if self.is_tiny:
            return ends[0]
        return float(np.interp(math.sqrt(self._shakes_per_cell), np.sqrt(BRISK_TO_THOROUGH), ends))
