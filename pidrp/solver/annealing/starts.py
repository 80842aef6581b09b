"""Where searches begin: from nothing, or from the previous plan."""

import numpy as np

from pidrp.model.problem import PLANT
from pidrp.model.tables import delivered_by_day, stock_levels
from pidrp.solver.annealing.search import Scale, Search
from pidrp.solver.annealing.setups import Pattern, pattern_of
from pidrp.solver.encoding.network import build_network, idle_routes, scaled
from pidrp.solver.encoding.schedules import load_trips, overwrite
from pidrp.solver.task import Decisions, Task

# Before any route exists, trucks are taken to run this full.
FIRST_GUESS_FILL = 0.3


class Starts:
    """Each search gets its own random stream, in the order in which they are asked for."""

    def __init__(self, task: Task, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._problem = task.problem
        self._routes = routes = idle_routes(task)
        self._net = build_network(task, routes)
        trip = routes["fixed_cost"] + routes["distance_cost"] * 2 * self._net.distance[PLANT].mean()
        load = np.maximum(FIRST_GUESS_FILL * routes["capacity"], 1)
        self._scale = Scale(trip.mean(), (trip / load).mean()) if trip.any() else Scale(1, 1e-3)

    def blank(self) -> Search:
        return Search(self._net, self._routes, self._scale, self.rng.spawn(1)[0])

    def cold(self, pattern: Pattern) -> Search:
        """Construct a feasible schedule from nothing."""
        search = self.blank()
        search.set_setups(pattern)
        search.construct()
        return self._finish(search)

    def warm(self, previous: Decisions, *, by_flow: bool) -> Search:
        """Take over the previous plan as it is, and then repair it against tonight's facts."""
        problem, search = self._problem, self.blank()
        load_trips(problem, search.plan, previous.trips)
        search.set_setups(pattern_of(previous.made > 0))
        # With the previous reserves, an unchanged problem gets back exactly the previous cost.
        stock = stock_levels(problem, delivered_by_day(problem, previous.trips), previous.made)
        kept = scaled(problem, stock.closing[PLANT]).clip(0, self._net.site_days["safety"][PLANT])
        search.plan.days["reserve"] = kept
        search.recount()
        if by_flow:
            search.optimise_quantities()
        search.reschedule_all()
        return self._finish(search)

    def _finish(self, search: Search) -> Search:
        """Take the problem's scale from a first schedule, and make that schedule feasible."""
        days, cost = search.plan.days, search.plan.routes["cost"].sum()
        if cost > 0 and days["shipped"].any():
            self._scale = Scale(cost / days["stops"].sum(), cost / days["shipped"].sum())
        search.rescale(self._scale)
        search.make_feasible()
        return search

    @staticmethod
    def begin(search: Search, pattern: Pattern, parent: Search | None) -> None:
        """Give a blank search these setups, and the parent's routes if there is one."""
        if parent:
            overwrite(search.plan, parent.best)
        search.set_setups(pattern)
        if parent:
            search.recount()
            search.reschedule_all()
        else:
            search.construct()
