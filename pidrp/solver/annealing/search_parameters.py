"""How the default method divides its budget.

All of it follows from the limits and the problem's size, and none from the clock, so that a trace
can repeat a run. A cell is one customer on one day.
"""

import math

import numpy as np

from pidrp.model.problem.rules_used import CLOCK_RULES, Rule
from pidrp.solver.budget import Budget
from pidrp.solver.task import Task
from pidrp.solver.tuning import phases as tuning


class SearchParameters:
    def __init__(self, task: Task, budget: Budget) -> None:
        self._problem = problem = task.problem
        self._workers, self._seconds = budget.workers, budget.time_limit or math.inf
        self.cells = (problem.n_sites - 1) * problem.n_days
        self.is_tiny = self.cells <= tuning.TINY_CELLS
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
        quickness = tuning.ROUTING_QUICKNESS if self._is_routing else 1
        saturated = quickness * tuning.SATURATION * cells**tuning.SATURATION_POWER
        self.most_shakes = saturated if iterations is None else iterations
        slowdown = math.sqrt(tuning.NOMINAL_CELLS / max(cells, tuning.NOMINAL_CELLS))
        pace = tuning.NOMINAL_SHAKES_PER_SECOND * slowdown
        pace *= quickness / math.sqrt(problem.n_items / problem.n_sites)
        pace /= tuning.RULE_SLOWDOWN ** (problem.uses(*CLOCK_RULES) + problem.uses(Rule.RISK))
        self.expected_shakes = min(self.most_shakes, pace * self._seconds)
        self._nominal_seconds = self.expected_shakes / pace
        self._shakes_per_cell = self.expected_shakes / max(cells, 1)
        self.is_hurried = self._shakes_per_cell < tuning.HURRIED_SHAKES_PER_CELL

    def _plan_blocks(self) -> None:
        shortest, fewest_cells = tuning.SHORTEST_BLOCK, tuning.FEWEST_CELLS_FOR_BLOCKS
        if self.is_hurried:
            shortest, fewest_cells = tuning.SHORTEST_HURRIED_BLOCK, tuning.FEWEST_HURRIED_CELLS
        fitting = self._problem.n_days // shortest if self.cells >= fewest_cells else 1
        self.blocks = max(min(self._workers, fitting), 1)
        round_shakes = max(tuning.ROUND_SHAKES_PER_CELL * self.cells, tuning.FEWEST_ROUND_SHAKES)
        rounds = int(self.expected_shakes / round_shakes)
        self.rounds = min(max(rounds, tuning.FEWEST_ROUNDS), tuning.MOST_ROUNDS)

    def _choose_heat(self) -> None:
        starts_well = self._is_warm and not self._problem.uses(Rule.RISK)
        needed = tuning.WARM_SHAKES_FOR_FULL_HEAT if starts_well else tuning.SHAKES_FOR_FULL_HEAT
        heat = tuning.HOT * math.sqrt(self._shakes_per_cell * self.blocks / needed)
        hottest = tuning.ROUTING_HOT if self._is_routing else tuning.HOT
        heat = min(max(heat, tuning.LUKEWARM), hottest)
        is_timed = self._problem.uses(*CLOCK_RULES)
        if is_timed and not (self._is_routing or starts_well or self.is_tiny):
            heat = min(tuning.CLOCK_HEATING * heat, tuning.ROUTING_HOT)
        self.heat = heat

    def _plan_screening(self) -> None:
        shares = tuning.TINY_SHARES if self.is_tiny else tuning.COLD_SHARES
        shares = tuning.WARM_SHARES if self._is_warm else shares
        self.screening_share, self.racing_share = (0.0, 0.0) if self._is_routing else shares
        self.probe_heat = self._by_thoroughness(tuning.PROBE_HEAT)
        shakes = self._by_thoroughness(tuning.PROBE_SHAKES_PER_CELL) * self.cells
        shakes = max(shakes, tuning.FEWEST_PROBE_SHAKES)
        probes = int(self.screening_share * self.expected_shakes / shakes)
        probes = min(probes, tuning.MOST_TINY_PROBES if self.is_tiny else tuning.MOST_PROBES)
        self.generations = min(probes, tuning.MOST_GENERATIONS)
        self.probes_per_generation = self._workers * (probes // max(self.generations, 1))

    def _plan_race(self) -> None:
        self.racers, per_cell = tuning.MOST_RACERS, self.racing_share * self._shakes_per_cell
        while self.racers > 2 * self._workers and not self.is_tiny:
            each = self.racers / self._workers
            if per_cell >= tuning.RACER_SHAKES_PER_CELL * each * math.log2(each):
                break
            self.racers //= 2
        hottest = math.inf if self.is_tiny else self._by_thoroughness(tuning.RACING_HEAT)
        self.racing_heat = min(self.heat, hottest)

    def _plan_finish(self) -> None:
        self.flow_seconds = flow = tuning.FLOW_SECONDS * self.cells**1.5
        longest = min(tuning.FLOW_SHARE * self._seconds, tuning.LONGEST_FLOW_SECONDS)
        self.affords_flow = flow <= longest
        is_quick = self.affords_flow and flow <= tuning.MANY_FLOWS_SHARE * self._nominal_seconds
        self.affords_many_flows = self.is_tiny or is_quick
        item_days = self._problem.demand.size
        tables = tuning.TABLE_SECONDS_PER_CELL * item_days
        self.finishing_seconds = tables + flow * self.affords_flow
        splitting = tuning.SPLITTING_SECONDS_PER_CELL * item_days
        self.splitting_seconds = min(splitting, tuning.SPLITTING_SHARE * self._seconds)
        affords_mip = self._problem.uses(Rule.PRODUCTS) and item_days <= tuning.MOST_MIP_CELLS
        self.mip_share = tuning.TINY_MIP_SHARE if self.is_tiny else tuning.MIP_SHARE * affords_mip

    def _by_thoroughness(self, ends: tuple[float, float]) -> float:
        if self.is_tiny:
            return ends[0]
        thoroughness = math.sqrt(self._shakes_per_cell)
        return float(np.interp(thoroughness, np.sqrt(tuning.BRISK_TO_THOROUGH), ends))
