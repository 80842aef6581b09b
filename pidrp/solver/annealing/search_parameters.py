"""How the default method divides its budget.

All of it follows from the limits and the problem's size, and none from the clock, so that a trace
can repeat a run. A cell is one customer on one day.
"""

import math

from pidrp.solver.budget import Budget
from pidrp.solver.task import Task

# Temperatures, in multiples of the mean cost of a stop.
HOT, TINY_HEAT, LUKEWARM, COLD = 0.7, 0.3, 0.08, 0.015
# Only more heat moves a stop past tight windows and fleets, or empties a truck's day.
ROUTING_HOT, CLOCK_HEATING = 2.0, 4
# A search is heated fully only if it has this many shakes per cell to cool down again. A warm
# start has more to lose, unless it rests on a forecast, which a day of real sales has overtaken.
SHAKES_FOR_FULL_HEAT, WARM_SHAKES_FOR_FULL_HEAT = 300, 4000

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
COLD_SHARES, WARM_SHARES, TINY_SHARES = (0.15, 0.2), (0.06, 0.06), (0.45, 0.15)
MOST_GENERATIONS = 6
# Per worker. Beyond these, longer probes tell more than further ones.
MOST_PROBES, MOST_TINY_PROBES = 50, 150
# A probe's shakes per cell, its temperature, and the race's. Brisk probes underrate tight patterns,
# so a small problem that has the time is thorough.
BRISK, THOROUGH, THOROUGH_CELLS = (0.6, 0.1, 0.25), (1.5, 0.3, 0.5), 1500
FEWEST_PROBE_SHAKES = 300
# A racer needs this many shakes in its first round to be judged better than a probe was.
MOST_RACERS, RACER_SHAKES_PER_CELL = 16, 2

# Workers share the days where each gets this many. Smaller problems gain more from rival searches.
SHORTEST_BLOCK, FEWEST_CELLS_FOR_BLOCKS = 5, 600
# A short block leaves visits little room to move, which pays only where shakes are scarce.
SHORTEST_HURRIED_BLOCK, HURRIED_SHAKES_PER_CELL = 3, 50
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
        self.cells = cells = (task.problem.n_sites - 1) * task.problem.n_days
        self.is_tiny = cells <= TINY_CELLS
        problem = task.problem
        is_routing = problem.n_days == 1 and not self.is_tiny
        seconds = budget.time_limit or math.inf
        quickness = ROUTING_QUICKNESS if is_routing else 1
        saturated = quickness * SATURATION * cells**SATURATION_POWER
        self.most_shakes = saturated if budget.iterations is None else budget.iterations
        pace = NOMINAL_SHAKES_PER_SECOND * math.sqrt(NOMINAL_CELLS / max(cells, NOMINAL_CELLS))
        pace *= quickness / (problem.n_items / problem.n_sites) ** ITEM_POWER
        pace /= CLOCK_SLOWDOWN**problem.has_clock * RISK_SLOWDOWN ** problem.demand_std.any()
        self.expected_shakes = min(self.most_shakes, pace * seconds)

        is_hurried = self.expected_shakes < HURRIED_SHAKES_PER_CELL * cells
        shortest = SHORTEST_HURRIED_BLOCK if is_hurried else SHORTEST_BLOCK
        self.blocks = max(min(budget.workers, problem.n_days // shortest), 1)
        self.is_thorough = TINY_CELLS < cells < THOROUGH_CELLS and not is_hurried
        if cells < FEWEST_CELLS_FOR_BLOCKS or self.is_thorough:
            self.blocks = 1

        is_warm = task.start and not self.is_tiny
        is_sound = is_warm and not problem.demand_std.any()
        full_heat = WARM_SHAKES_FOR_FULL_HEAT if is_sound else SHAKES_FOR_FULL_HEAT
        per_cell = self.expected_shakes * self.blocks / max(cells, 1)
        self.heat = max(HOT * math.sqrt(per_cell / full_heat), LUKEWARM)
        self.heat = min(self.heat, ROUTING_HOT if is_routing else HOT)
        if problem.has_clock and not (is_routing or is_sound or self.is_tiny):
            self.heat = min(CLOCK_HEATING * self.heat, ROUTING_HOT)
        self.cold = COLD
        shares = WARM_SHARES if is_warm else TINY_SHARES if self.is_tiny else COLD_SHARES
        self.screening_share, self.racing_share = (0.0, 0.0) if is_routing else shares

        per_cell, self.probe_heat, racing_heat = THOROUGH if self.is_thorough else BRISK
        probe_shakes = max(per_cell * cells, FEWEST_PROBE_SHAKES)
        probes = self.screening_share * self.expected_shakes / probe_shakes
        probes = min(int(probes), MOST_TINY_PROBES if self.is_tiny else MOST_PROBES)
        self.generations = min(probes, MOST_GENERATIONS)
        self.probes_per_generation = budget.workers * (probes // max(self.generations, 1))

        self.racers, racing_shakes = MOST_RACERS, self.racing_share * self.expected_shakes
        while self.racers > 2 * budget.workers and not self.is_tiny:
            each = self.racers / budget.workers
            if racing_shakes >= RACER_SHAKES_PER_CELL * cells * each * math.log2(each):
                break
            self.racers //= 2
        self.racing_heat = self.heat if self.is_tiny else min(self.heat, racing_heat)

        self.flow_seconds = flow_seconds = FLOW_SECONDS * cells**1.5
        self.affords_flow = flow_seconds <= min(FLOW_SHARE * seconds, LONGEST_FLOW_SECONDS)
        nominal_seconds = self.expected_shakes / pace
        self.affords_many_flows = self.is_tiny or (
            self.affords_flow and flow_seconds <= MANY_FLOWS_SHARE * nominal_seconds
        )
        item_days = problem.demand.size
        self.finishing_seconds = TABLE_SECONDS_PER_CELL * item_days
        self.finishing_seconds += flow_seconds * self.affords_flow
        affords_mip = problem.n_products > 1 and item_days <= MOST_MIP_CELLS
        self.mip_share = TINY_MIP_SHARE if self.is_tiny else MIP_SHARE * affords_mip

        rounds = self.expected_shakes / max(ROUND_SHAKES_PER_CELL * cells, FEWEST_ROUND_SHAKES)
        self.rounds = int(min(max(rounds, FEWEST_ROUNDS), MOST_ROUNDS))
