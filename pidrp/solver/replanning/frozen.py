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
            for item, quantity, fate in routes.changes:
                self._note(day, item, quantity, f"{self._subject(item)} {fate}")
            loading.start_batches(day, previous.started[:, day])
            loading.play_day(day, routes.trips())
        for change in loading.changes:
            self._note_change(change)
        for day, quantity, words in previous.gone:
            if day < n_days:
                self._note(day, None, quantity, words)
        self.kept, self.stock = loading.kept, loading.stock

    def _note_change(self, change: Change) -> None:
        day, item, planned, kept, cause = change
        words = f"{self._subject(item)} changes from {planned:,.10g} to {kept:,.10g}: {cause}"
        self._note(day, item, planned, words)

    def _subject(self, item: int) -> str:
        site, product = self.problem.pairs[item]
        goods = of_product(self.problem, product)
        if site == PLANT:
            return f"the batch{goods}"
        return f"the delivery{goods} to site {self.problem.site_ids[site]}"

    def _note(self, day: int, item: int | None, quantity: float, change: str) -> None:
        site, product = (PLANT, None) if item is None else self.problem.pairs[item].tolist()
        message = f"On the frozen day {self.problem.dates[day]}, {change}."
        self.breaches.append(Breach(day, site, "frozen_day", quantity, message, product))
