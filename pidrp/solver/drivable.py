"""Leave out stops until a truck can drive its day."""

from collections.abc import Callable, Sequence

from pidrp.model.problem import Problem
from pidrp.model.rules.trips import Trip, rerouted, timetable_of

Stop = tuple[int, int]  # turn, site


def undrivable_stops(
    problem: Problem, truck: Sequence[Trip], harm: Callable[[Stop], float] | None = None
) -> list[Stop]:
    """None if the day works, one if that is enough, and else each that spoils the day so far.

    Those whose loss does least `harm` go first, and of equal ones the last.
    """

    def works(kept: list[Stop]) -> bool:
        trips = [
            rerouted(problem, trip, [site for site in trip.sites if (turn, site) in kept])
            for turn, trip in enumerate(truck)
        ]
        return timetable_of(problem, trips).is_feasible

    if timetable_of(problem, truck).is_feasible:
        return []
    stops = [(turn, site) for turn, trip in enumerate(truck) for site in trip.sites]
    stops = sorted(stops, key=harm, reverse=True) if harm else stops
    for stop in reversed(stops):
        if works([other for other in stops if other != stop]):
            return [stop]
    kept: list[Stop] = []
    for stop in stops:
        if works([*kept, stop]):
            kept.append(stop)
    return [stop for stop in stops if stop not in kept]
