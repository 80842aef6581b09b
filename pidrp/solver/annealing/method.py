"""`--method default`: probe many starts briefly, race the best, and anneal the winner."""

import math
from collections import Counter
from collections.abc import Iterable
from functools import partial

import numpy as np

from pidrp.model.problem import Rule
from pidrp.solver.annealing.day_blocks import DayBlocks
from pidrp.solver.annealing.search import Search
from pidrp.solver.annealing.search_parameters import SearchParameters
from pidrp.solver.annealing.setups import Pattern, Patterns, pattern_of
from pidrp.solver.annealing.shortfalls import goes_short, serve_shortfalls
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.annealing.workers import Slot, Workers
from pidrp.solver.budget import Budget
from pidrp.solver.descent import Descent
from pidrp.solver.encoding.compiling import compiling
from pidrp.solver.kernels.state.objective import is_cheaper
from pidrp.solver.mip.recombination import recombine
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.spare_room import fill_spare_room, with_split_drops
from pidrp.solver.split_deliveries import SplitSites
from pidrp.solver.task import MethodResult, Task
from pidrp.solver.tuning import phases as tuning


class DefaultMethod:
    def __init__(self, task: Task, budget: Budget) -> None:
        self._given, self._budget = task, budget
        self._split = SplitSites(task)
        self._task = self._split.task
        self._parameters = SearchParameters(self._task, budget)
        self._workers = Workers(budget)
        self._descent = Descent(budget, self._parameters.cells)

    def allocate(self) -> None:
        self._budget.report("Allocating production")
        self._relaxation = relax(self._given, self._budget)

    def route(self) -> MethodResult:
        self._starts = Starts(self._task, self._budget.seed)
        # The champion begins as the plan that delivers nothing, which breaks no rule.
        self._champion = self._starts.blank()
        with compiling(self._budget):
            self._champion.recount()
        parameters, racers = self._parameters, []
        if parameters.cells:
            searches = self._first_searches()
            self._budget.begin_search(parameters.finishing_seconds + self._splitting_seconds())
            racers = self._screen(searches)
            winners = self._race(racers)
            if parameters.blocks > 1:
                self._anneal_in_blocks(winners[0])
            else:
                self._anneal_side_by_side(winners)
            self._champion = self._with_shortfalls_served(self._champion)
            self._descent.note(self._champion.best_cost)
            self._finish_by_flow()

        pool = [self._champion, *(racers if parameters.is_tiny else [])]
        found = self._split.merge_all([self._starts.encoded.read(search.best) for search in pool])
        better = parameters.mip_share and recombine(self._given, self._budget, found, 1)
        self._budget.begin_search(parameters.finishing_seconds - tuning.GRACE_SECONDS)
        plan = fill_spare_room(self._given, self._budget, better or found[0])
        lanes = parameters.blocks if parameters.blocks > 1 else self._budget.workers
        cut_short = self._descent.is_cut_short(parameters.most_shakes * lanes)
        return MethodResult(plan, self._relaxation.lower_bound, cut_short=cut_short)

    def _first_searches(self) -> list[Search]:
        searches, previous, is_cheap = [], self._task.start, self._parameters.affords_flow
        if not previous or is_cheap:
            pattern = pattern_of(self._relaxation.setups)
            searches.append(self._starts.cold(pattern, by_flow=is_cheap))
        if previous:
            searches.append(self._starts.warm(previous, by_flow=is_cheap))
        if self._parameters.is_hurried and self._budget.iterations is None:
            searches = list(map(self._with_shortfalls_served, searches))
        return self._ranked(searches, "Trying setup days")

    def _splitting_seconds(self) -> float:
        """Time is kept back only if the first plan has a use for split drops."""
        task, budget = self._given, self._budget
        is_possible = budget.time_limit and task.problem.uses(Rule.SECOND_STOPS)
        if is_possible and goes_short(self._champion):
            first = self._split.merge(self._starts.encoded.read(self._champion.best))
            if with_split_drops(task, budget, first):
                return self._parameters.splitting_seconds
        return 0

    def _with_shortfalls_served(self, search: Search) -> Search:
        """A cheaper search if there is one, and else this one as it is."""
        seconds = self._parameters.finishing_seconds - tuning.GRACE_SECONDS
        has_time = partial(self._budget.affords, "shortfalls", seconds)
        if not (math.isfinite(search.best_cost) and has_time()):
            return search
        trial = self._starts.blank()
        trial.adopt(search.best)
        serve_shortfalls(trial, has_time)
        return trial if is_cheaper(trial.best_cost, search.best_cost) else search

    def _screen(self, searches: list[Search]) -> list[Search]:
        """Walk from the allocation's setup days toward those that turn out cheapest once routed."""
        parameters, patterns = self._parameters, Patterns(self._task, self._starts.rng)
        leaders = [pattern_of(self._relaxation.setups), *(search.pattern for search in searches)]
        for generation in range(parameters.generations):
            # A tiny problem gains more from fresh starts than from a warm one.
            parent = searches[0] if self._task.start and not parameters.is_tiny else None
            jobs = [
                partial(self._probe, self._starts.blank(), pattern, parent)
                for pattern in patterns.next_batch(leaders, parameters.probes_per_generation)
            ]
            searches += self._workers.run(jobs, parameters.screening_share / parameters.generations)
            ranked = self._ranked(searches, "Trying setup days")
            searches = _most_promising(ranked, parameters.racers, self._rival(ranked))
            leaders = [search.pattern for search in searches]
            if generation % 2 and (rival := self._rival(searches)):
                leaders.insert(0, rival.pattern)
        return searches

    def _probe(self, search: Search, pattern: Pattern, parent: Search | None, slot: Slot) -> Search:
        self._starts.begin(search, pattern, parent)
        if self._parameters.is_tiny:
            heat = tuning.TINY_HEAT * 10 ** search.rng.random()
            self._anneal_briefly(search, heat, tuning.PROBE_STEPS, slot)
            return search
        # A rough start would escape its overload with one more setup, and hide the pattern's worth.
        search.choose_shakes(may_change_setups=False)
        heat = self._parameters.probe_heat
        search.set_temperature(heat, tuning.PROBE_LEFT, self._shakes_in(slot))
        self._shake(search, slot)
        search.choose_shakes(may_change_setups=True)
        return search

    def _race(self, searches: list[Search]) -> list[Search]:
        """Anneal all, drop the worse half, and repeat until one is left for each worker."""
        workers, heat = self._budget.workers, self._parameters.racing_heat
        rounds = max(math.ceil(math.log2(len(searches) / workers)), 0)
        for _ in range(rounds):
            jobs = [partial(self._anneal_briefly, s, heat, tuning.HEAT_STEPS) for s in searches]
            self._workers.run(jobs, self._parameters.racing_share / rounds)
            count = max(len(searches) // 2, workers)
            searches = self._ranked(searches, "Racing")
            lead = searches[0].promise
            close = [s for s in searches if s.promise <= lead + tuning.RIVAL_MARGIN * abs(lead)]
            searches = _with_rival(searches[:count], self._rival(close))
        return searches

    def _anneal_briefly(self, search: Search, heat: float, steps: int, slot: Slot) -> None:
        parameters = self._parameters
        for step, part in enumerate(slot.parts(steps), 1):
            temperature = heat * (tuning.COLD / heat) ** (step / steps)
            search.set_temperature(temperature, 1 - step / steps, self._shakes_in(slot))
            self._shake(search, part)
            if parameters.is_tiny:
                search.optimise_quantities()
        search.make_feasible(by_flow=parameters.affords_many_flows)
        search.return_to_best()

    def _anneal_in_blocks(self, winner: Search) -> None:
        parameters, rounds = self._parameters, self._parameters.rounds
        shared, *team = (self._starts.blank() for _ in range(1 + parameters.blocks))
        shared.adopt(winner.schedule)
        blocks, share = DayBlocks(shared, team), self._share_left() / rounds
        for done, heat in enumerate(np.geomspace(parameters.heat, tuning.COLD, rounds), 1):
            left = 1 - done / rounds
            for search in team:
                search.set_temperature(heat, left, parameters.expected_shakes)
            blocks.draw()
            anneal = partial(blocks.anneal, self._shake, left <= tuning.FEASIBLE_ROUNDS)
            blocks.join(self._workers.run([partial(anneal, w) for w in range(len(team))], share))
            self._ranked([shared], "Searching")
            if parameters.affords_many_flows and left and done % (rounds // 4) == 0:
                shared.optimise_quantities(may_overload=True)
        shared.make_feasible(by_flow=parameters.affords_flow)
        self._ranked([shared], "Searching")

    def _anneal_side_by_side(self, winners: list[Search]) -> None:
        parameters, legs = self._parameters, tuning.LEGS
        team = [self._starts.blank() for _ in range(self._budget.workers)]
        for index, search in enumerate(team):
            search.adopt(winners[index % len(winners)].schedule)
        heats = np.geomspace(parameters.heat, tuning.COLD, legs * tuning.LEG_STEPS)
        share = self._share_left() / legs
        for leg, steps in enumerate(heats.reshape(legs, -1), 1):
            self._workers.run([partial(self._run_leg, s, leg, steps) for s in team], share)
            self._ranked(team, "Searching")
            leader = min(team, key=lambda search: search.cost_at(team[0].schedule))
            if parameters.affords_many_flows and leg % tuning.POLISH_EVERY_LEGS == 0 and leg < legs:
                leader.optimise_quantities(may_overload=True)
            for search in team:
                is_rival = search.pattern != leader.pattern
                alone = tuning.RIVAL_LEGS if is_rival else tuning.INDEPENDENT_LEGS
                if alone < leg < legs and search is not leader:
                    search.adopt(leader.schedule)
        for search in team:
            search.make_feasible(by_flow=parameters.affords_flow)
        self._ranked(team, "Searching")

    def _run_leg(self, search: Search, leg: int, heats: Iterable[float], slot: Slot) -> None:
        parts = slot.parts(tuning.LEG_STEPS)
        for step, (heat, part) in enumerate(zip(heats, parts, strict=True), 1):
            left = 1 - (leg - 1 + step / tuning.LEG_STEPS) / tuning.LEGS
            search.set_temperature(heat, left, self._parameters.expected_shakes)
            self._shake(search, part)
        search.recount()

    def _finish_by_flow(self) -> None:
        """The flow cannot be interrupted, so it starts only if it can end in time."""
        parameters = self._parameters
        if parameters.affords_flow and self._budget.affords("flow", parameters.flow_seconds):
            self._champion.return_to_best()
            self._champion.optimise_quantities()

    def _shakes_in(self, slot: Slot) -> float:
        return (slot.end - slot.start) * self._parameters.expected_shakes

    def _rival(self, ranked: list[Search]) -> Search | None:
        """Fewer setups need tighter routes, which a short search underrates, so one stays in."""
        if self._parameters.is_tiny:
            return None
        counts = [sum(map(len, search.pattern)) for search in ranked]
        fewer = [search for search, count in zip(ranked, counts, strict=True) if count < counts[0]]
        more = [search for search, count in zip(ranked, counts, strict=True) if count > counts[0]]
        return next(iter(fewer or more), None)

    def _share_left(self) -> float:
        return 1 - self._parameters.mip_share - self._workers.position

    def _shake(self, search: Search, slot: Slot) -> None:
        most = self._parameters.most_shakes / (1 - self._parameters.mip_share)
        count = round(slot.end * most) - round(slot.start * most)
        self._budget.spend(slot.key, slot.end, count, search.shake)

    def _is_steered(self) -> bool:
        """Then what the search minimises is not the plan's cost."""
        task = self._task
        binds = task.visit_cost.any() or task.batches.change_cost.any() or task.frozen
        return bool(
            binds or task.batches.committed.any() or task.problem.uses(Rule.RISK, Rule.FAIR_SHARE)
        )

    def _ranked(self, searches: Iterable[Search], phase: str) -> list[Search]:
        """Sort by promise, crown a new champion if there is one, and tell the user."""
        ranked = sorted(searches, key=lambda search: search.promise)
        self._champion = min(self._champion, *ranked, key=lambda search: search.best_cost)
        self._descent.note(min(ranked[0].promise, self._champion.best_cost))
        shown = None if self._is_steered() else self._champion.best_cost
        self._budget.report(phase, self._workers.position, shown)
        return ranked


def _most_promising(ranked: list[Search], count: int, rival: Search | None) -> list[Search]:
    seen: Counter[Pattern] = Counter()

    def is_surplus(search: Search) -> bool:
        seen[search.pattern] += 1
        return seen[search.pattern] > tuning.RACERS_PER_PATTERN

    chosen = sorted(sorted(ranked, key=is_surplus)[:count], key=lambda search: search.promise)
    return _with_rival(chosen, rival)


def _with_rival(ranked: list[Search], rival: Search | None) -> list[Search]:
    """It takes the last place, unless that is also the first."""
    return [*ranked[:-1], rival] if rival and rival not in ranked and ranked[1:] else ranked
