"""Where searches begin: from nothing, or from the previous plan."""

import numpy as np

from pidrp.model.problem import PLANT
from pidrp.model.rules.stock import delivered_by_day, stock_levels
from pidrp.solver.annealing.search import Scale, Search
from pidrp.solver.annealing.setups import Pattern, pattern_of
from pidrp.solver.encoding.schedules import overwrite
from pidrp.solver.encoding.translation import EncodedTask
from pidrp.solver.kernels.state import Records
from pidrp.solver.task import Decisions, Task
from pidrp.solver.tuning.annealing import FIRST_GUESS_FILL

FREE_ROUTING = Scale(stop_cost=1, unit_cost=1e-3, minute_cost=1e-2, route_stops=5)


class Starts:
    """Each search gets its own random stream, in the order in which they are asked for."""

    def __init__(self, task: Task, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._task, self._problem = task, task.problem
        self.encoded = EncodedTask(task)
        self._scale = self._guess_scale(self.encoded.routes)

    def blank(self) -> Search:
        return Search(self.encoded, self._scale, self.rng.spawn(1)[0])

    def cold(self, pattern: Pattern, *, by_flow: bool) -> Search:
        """Construct a feasible schedule from nothing."""
        search = self.blank()
        search.set_setups(pattern)
        search.construct()
        return self._finish(search, by_flow)

    def warm(self, previous: Decisions, *, by_flow: bool) -> Search:
        """Take over the previous plan as it is, and then repair it against tonight's facts."""
        problem, search, steps = self._problem, self.blank(), self.encoded.units.steps
        self.encoded.load(search.schedule, previous.trips)
        search.set_setups(pattern_of(previous.made > 0))
        # With the previous reserves, an unchanged problem gets back exactly the previous cost.
        stock = stock_levels(problem, delivered_by_day(problem, previous.trips), previous.made)
        supply, plant = search.schedule.supply, slice(problem.n_products)
        supply["made"] = steps(previous.made - self._task.batches.committed).clip(0)
        supply["closing"] = steps(stock.closing[plant]).clip(0)
        highest = search.net.tiers["level"][plant].max(axis=2, initial=0)
        supply["reserve"] = np.minimum(supply["closing"], highest)
        search.recount()
        if by_flow:
            search.optimise_quantities()
        search.reschedule_all()
        return self._finish(search, by_flow)

    def _guess_scale(self, routes: Records) -> Scale:
        net = self.encoded.net
        legs = net.distance[PLANT]
        distance = 2 * legs[legs < net.no_road].mean()
        minutes = routes["pace"] * distance + 2 * net.minutes[:1].sum() / len(legs)
        trip = routes["fixed_cost"].clip(0) + routes["distance_cost"] * distance
        trip += net.vehicles["minute_cost"][routes["vehicle"]] * minutes
        if not trip.any():
            return FREE_ROUTING
        demand = net.item_days["demand"].sum(axis=1) @ net.items["room"] + net.lines["load"].sum()
        load = np.maximum(FIRST_GUESS_FILL * np.minimum(routes["capacity"], demand), 1)
        minute_cost = trip.mean() / (minutes.mean() or 1)
        return Scale(trip.mean(), (trip / load).mean(), minute_cost, FREE_ROUTING.route_stops)

    def _finish(self, search: Search, by_flow: bool) -> Search:
        """Take the problem's scale from a first schedule, and make that schedule feasible."""
        routes = search.schedule.routes
        cost = routes["cost"].sum() + search.schedule.trucks["cost"].sum()
        if cost > 0 and routes["load"].any() and not routes["is_faulty"].any():
            stops = routes["stops"].sum()
            self._scale = self._scale._replace(
                stop_cost=cost / stops,
                unit_cost=cost / routes["load"].sum(),
                route_stops=stops / np.count_nonzero(routes["stops"]),
            )
        search.rescale(self._scale)
        if (scarcity := search.make_feasible(by_flow=by_flow)).any():
            self._scale = self._scale._replace(scarcity=scarcity)
            search.rescale(self._scale)
            search.choose_shakes(may_change_setups=True)
        return search

    @staticmethod
    def begin(search: Search, pattern: Pattern, parent: Search | None) -> None:
        """Give a blank search these setups, and the parent's routes if there is one."""
        if parent:
            overwrite(search.net, search.schedule, parent.schedule)
        search.set_setups(pattern)
        if parent:
            search.recount()
            search.reschedule_all()
        else:
            search.construct()
