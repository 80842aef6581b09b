"""Leave out stops until a truck can drive its day."""

from collections.abc import Sequence

from pidrp.model.problem import Problem
from pidrp.model.rules.timetable import timetable

Stop = tuple[int, int]  # turn, site


def undrivable_stops(
    problem: Problem, day: int, vehicle: int, tours: Sequence[Sequence[int]]
) -> list[Stop]:
    """None if the day works, one if that is enough, and else each that spoils the day so far."""

    def works(stops: list[Stop]) -> bool:
        kept = [[site for turn, site in stops if turn == k] for k in range(len(tours))]
        return timetable(problem, day, vehicle, [tour for tour in kept if tour]).is_feasible

    stops = [(turn, site) for turn, tour in enumerate(tours) for site in tour]
    if works(stops):
        return []
    for stop in reversed(stops):
        if works([other for other in stops if other != stop]):
            return [stop]
    kept: list[Stop] = []
    for stop in stops:
        if works([*kept, stop]):
            kept.append(stop)
    return [stop for stop in stops if stop not in kept]
