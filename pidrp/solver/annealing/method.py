"""`--method default`: probe many starts briefly, race the best, and anneal the winners."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import partial

import numpy as np

from pidrp.solver.annealing.search import Search
from pidrp.solver.annealing.search_parameters import COLD, PROBE_HEAT, SearchParameters
from pidrp.solver.annealing.setups import Pattern, Patterns, pattern_of
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.annealing.workers import Slot, Workers
from pidrp.solver.budget import Budget
from pidrp.solver.encoding.compiling import compiling
from pidrp.solver.encoding.schedules import read_decisions
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.task import MethodResult, Task

RACERS = 16
# Short searches rank setup patterns roughly, so no single pattern may crowd out the others.
RACERS_PER_PATTERN = 2
PROBE_STEPS, HEAT_STEPS, LEG_STEPS = 4, 8, 6
# After each leg but the first few, every worker goes on from the best worker's schedule.
LEGS, INDEPENDENT_LEGS = 12, 3
# The share of the time for which a day should be free of overload. Some overload lets the search
# pass between tightly packed plans.
FEASIBLE_SHARE, LAST_FEASIBLE_SHARE = 0.5, 0.9
POLISH_EVERY_LEGS = 3


class DefaultMethod:
    def __init__(self, task: Task, budget: Budget) -> None:
        self._task, self._budget = task, budget
        self._parameters = SearchParameters(task, budget)
        self._workers = Workers(budget)

    def allocate(self) -> None:
        self._budget.report("Allocating production")
        self._relaxation = relax(self._task, self._budget)

    def route(self) -> MethodResult:
        self._starts = Starts(self._task, self._budget.seed)
        # The champion begins as the plan that delivers nothing, which breaks no rule.
        self._champion = self._starts.blank()
        with compiling(self._budget):
            self._champion.recount()
            self._champion.shake(0)
            self._champion.reschedule(np.arange(0))
        if self._parameters.cells:
            searches = self._first_searches()
            self._budget.begin_search(self._parameters.finishing_seconds)
            self._anneal_winners(self._race(self._screen(searches)))
        decisions = read_decisions(self._task.problem, self._champion.best)
        return MethodResult(decisions, self._relaxation.lower_bound)

    def _first_searches(self) -> list[Search]:
        searches, previous, is_cheap = [], self._task.start, self._parameters.affords_flow
        if not previous or is_cheap:
            searches.append(self._starts.cold(pattern_of(self._relaxation.setups)))
        if previous:
            searches.append(self._starts.warm(previous, by_flow=is_cheap))
        return self._ranked(searches, "Trying setup days")

    def _screen(self, searches: list[Search]) -> list[Search]:
        """Walk from the allocation's setup days toward those that turn out cheapest once routed."""
        parameters, patterns = self._parameters, Patterns(self._task, self._starts.rng)
        leaders = [pattern_of(self._relaxation.setups), *(search.pattern for search in searches)]
        for _ in range(parameters.generations):
            # A tiny problem gains more from fresh starts than from a warm one.
            parent = searches[0] if self._task.start and not parameters.is_tiny else None
            jobs = [
                partial(self._probe, self._starts.blank(), pattern, parent)
                for pattern in patterns.next_batch(leaders, parameters.probes_per_generation)
            ]
            searches += self._workers.run(jobs, parameters.screening_share / parameters.generations)
            searches = _most_promising(self._ranked(searches, "Trying setup days"))
            leaders = [search.pattern for search in searches]
        return searches

    def _probe(self, search: Search, pattern: Pattern, parent: Search | None, slot: Slot) -> Search:
        self._starts.begin(search, pattern, parent)
        heat = min(PROBE_HEAT, self._parameters.heat)
        if self._parameters.is_tiny:
            heat *= 10 ** search.rng.random()
        # A rough start would escape its overload with one more setup, and hide the pattern's worth.
        search.choose_shakes(may_change_setups=self._parameters.is_tiny)
        self._anneal_briefly(search, heat, PROBE_STEPS, slot)
        search.choose_shakes(may_change_setups=True)
        return search

    def _race(self, searches: list[Search]) -> list[Search]:
        """Anneal all, drop the worse half, and repeat until one is left for each worker."""
        workers = self._budget.workers
        rounds = max(math.ceil(math.log2(len(searches) / workers)), 0)
        for _ in range(rounds):
            for search in searches:
                search.adopt(search.best)
            heat = self._parameters.heat
            jobs = [partial(self._anneal_briefly, search, heat, HEAT_STEPS) for search in searches]
            self._workers.run(jobs, self._parameters.racing_share / rounds)
            searches = self._ranked(searches, "Racing")[: max(len(searches) // 2, workers)]
        return searches

    def _anneal_briefly(self, search: Search, heat: float, steps: int, slot: Slot) -> None:
        run_length = (slot.end - slot.start) * self._parameters.expected_shakes
        for step, part in enumerate(slot.parts(steps), 1):
            feasible_share = LAST_FEASIBLE_SHARE if step == steps else FEASIBLE_SHARE
            search.set_temperature(
                heat * (COLD / heat) ** (step / steps), feasible_share, run_length
            )
            self._shake(search, part)
            if self._parameters.is_tiny:
                search.optimise_quantities()
        search.make_feasible()

    def _anneal_winners(self, winners: list[Search]) -> None:
        team = [self._starts.blank() for _ in range(self._budget.workers)]
        for index, search in enumerate(team):
            search.adopt(winners[index % len(winners)].best)
        heats = (
            np.geomspace(self._parameters.heat, COLD, LEGS * LEG_STEPS).reshape(LEGS, -1).tolist()
        )
        share = (1 - self._workers.position) / LEGS
        for leg in range(1, LEGS + 1):
            self._workers.run([partial(self._run_leg, s, leg, heats[leg - 1]) for s in team], share)
            self._ranked(team, "Searching")
            leader = min(team, key=lambda search: search.cost)
            if self._parameters.affords_many_flows and leg % POLISH_EVERY_LEGS == 0 and leg < LEGS:
                leader.optimise_quantities(may_overload=True)
            for search in team:
                if INDEPENDENT_LEGS < leg < LEGS and search is not leader:
                    search.adopt(leader.plan)

        if self._parameters.affords_flow:
            self._champion.adopt(self._champion.best)
            self._champion.optimise_quantities()

    def _run_leg(self, search: Search, leg: int, heats: list[float], slot: Slot) -> None:
        feasible_share = LAST_FEASIBLE_SHARE if leg == LEGS else FEASIBLE_SHARE
        for heat, part in zip(heats, slot.parts(len(heats)), strict=True):
            search.set_temperature(heat, feasible_share, self._parameters.expected_shakes)
            self._shake(search, part)
        if leg == LEGS:
            search.make_feasible()
        else:
            search.recount()

    def _shake(self, search: Search, slot: Slot) -> None:
        most = self._parameters.most_shakes
        count = round(slot.end * most) - round(slot.start * most)
        self._budget.spend(slot.key, slot.end, count, search.shake)

    def _ranked(self, searches: Iterable[Search], phase: str) -> list[Search]:
        """Sort by best cost, crown a new champion if there is one, and tell the user."""
        ranked = sorted(searches, key=lambda search: search.best_cost)
        self._champion = min(self._champion, ranked[0], key=lambda search: search.best_cost)
        shown = None if self._task.visit_cost.any() else self._champion.best_cost
        self._budget.report(phase, self._workers.position, shown)
        return ranked


def _most_promising(ranked: list[Search]) -> list[Search]:
    seen: Counter[Pattern] = Counter()

    def is_surplus(search: Search) -> bool:
        seen[search.pattern] += 1
        return seen[search.pattern] > RACERS_PER_PATTERN

    return sorted(sorted(ranked, key=is_surplus)[:RACERS], key=lambda search: search.best_cost)
