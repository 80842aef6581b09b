"""Read the `.sol` file of a routing instance as a plan."""

import re
from itertools import groupby
from pathlib import Path

import numpy as np

from pidrp.benchmarks.conventions import Instance
from pidrp.benchmarks.formats.lines import Lines
from pidrp.errors import InputError
from pidrp.model.checker import check
from pidrp.model.plan import Plan
from pidrp.model.plan.tables import plan_from_decisions
from pidrp.model.problem import PLANT, Problem
from pidrp.model.rules.trips import Trip

ROUTE = re.compile(r"Route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)


def read_solution(path: Path, instance: Instance) -> Plan:
    """Route k is driven by the instance's vehicle k, and a 0 in it is a return to reload.

    The stated cost is passed over: its unit differs from set to set, and even within one.
    """
    lines, problem, types = Lines(path), instance.problem, instance.truck_types or ()
    trips: list[Trip] = []
    trucks: set[int] = set()
    while lines.peek():
        line = " ".join(lines.take("a route"))
        if not line.lower().startswith("route"):
            continue
        if not (route := ROUTE.fullmatch(line)):
            raise lines.fault("expected 'Route #k: customers'")
        if (truck := int(route[1]) - 1) in trucks:
            raise lines.fault(f"route {route[1]} is given twice")
        trucks.add(truck)
        vehicle = 0
        if len(problem.fleet) != 1:
            vehicle = types[lines.to_count("the route's number", truck + 1, 1, len(types)) - 1]
        numbers = lines.to_numbers(route[2].split())
        stops = [lines.to_count("a customer", n, 0, problem.n_sites - 1) for n in numbers]
        trips += _trips(problem, vehicle, len(trucks) - 1, stops)
    if not trucks:
        raise InputError(f"{path} holds no line 'Route #k: customers'")
    return plan_from_decisions(problem, trips, np.zeros((1, 1)))


def best_known_cost(file: Path, instance: Instance) -> float | None:
    """The cost of the `.sol` beside `file`, if there is one and it keeps this instance's rules."""
    if not instance.is_routing or not (path := file.with_suffix(".sol")).is_file():
        return None
    plan = read_solution(path, instance)
    return plan.total_cost if check(instance.problem, plan).ok else None


def _trips(problem: Problem, vehicle: int, truck: int, stops: list[int]) -> list[Trip]:
    tours = [list(tour) for at_plant, tour in groupby(stops, PLANT.__eq__) if not at_plant]
    return [
        Trip(0, vehicle, tuple(tour), tuple(problem.demand[tour, 0].tolist()), truck, turn)
        for turn, tour in enumerate(tours)
    ]
