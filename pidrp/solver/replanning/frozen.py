"""Keep the leading days of the previous plan, as far as tonight's facts allow."""

from pidrp.model.problem import PLANT, Problem
from pidrp.solver.loading import Change, Loading
from pidrp.solver.replanning.frozen_routes import FrozenRoutes
from pidrp.solver.replanning.plan_exceptions import Breach, of_product
from pidrp.solver.replanning.previous import Previous


class FrozenDays:
    """Plays the frozen days through. Only a hard rule or a firm order changes them."""

    def __init__(self, problem: Problem, previous: Previous, n_days: int) -> None:
        self.problem = problem
        self.breaches: list[Breach] = []
        loading = Loading(problem)
        for day in range(n_days):
            routes = FrozenRoutes(problem, day, [t for t in previous.trips if t.day == day])
            self.breaches += [self._breach(day, *change) for change in routes.changes]
            loading.start_batches(day, previous.started[:, day])
            loading.play_day(day, routes.trips)
        self.breaches += map(self.breach_of, loading.changes)
        for day, quantity, words in previous.gone:
            if day < n_days:
                self.breaches.append(self._breach(day, None, quantity, words))
        self.kept, self.stock = loading.kept, loading.stock

    def breach_of(self, change: Change) -> Breach:
        day, item, planned, kept, cause = change
        fate = f"changes from {planned:,.10g} to {kept:,.10g}: {cause}"
        return self._breach(day, item, planned, fate)

    def _breach(self, day: int, item: int | None, quantity: float, words: str) -> Breach:
        problem = self.problem
        site, product = (PLANT, None) if item is None else problem.pairs[item].tolist()
        if product is not None:
            goods = of_product(problem, product)
            delivery = f"the delivery{goods} to site {problem.site_ids[site]}"
            words = f"{f'the batch{goods}' if site == PLANT else delivery} {words}"
        message = f"On the frozen day {problem.dates[day]}, {words}."
        return Breach(day, site, "frozen_day", quantity, message, product)
