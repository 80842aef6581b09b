"""Route one day's given deliveries with PyVRP, which is an optional extra."""

from typing import Any

import numpy as np

from pidrp.errors import InputError
from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT, Problem
from pidrp.model.tables import Trip
from pidrp.solver.budget import Budget
from pidrp.solver.encoding.network import scaled

try:
    import pyvrp
    from pyvrp.stop import MaxRuntime
except ImportError:
    raise InputError("the baseline needs PyVRP: install pidrp with the extra [baseline]") from None

# PyVRP takes whole distances.
FINE_DISTANCE_SCALE = 100


def route_with_pyvrp(
    problem: Problem, day: int, drops: Floats, seconds: float, budget: Budget
) -> list[Trip]:
    """Return PyVRP's best routes for the first vehicle type. They may be overloaded."""
    sites = [PLANT, *np.flatnonzero(drops).tolist()]
    distance = problem.distance[np.ix_(sites, sites)]
    scale = FINE_DISTANCE_SCALE if (distance % 1).any() else 1
    whole: Any = (distance * scale).round().astype(np.int64)
    trucks = pyvrp.VehicleType(
        num_available=int(min(problem.vehicle_counts[0, day], len(sites))),
        capacity=[int(scaled(problem, problem.fleet[0].capacity))],
    )
    loads = scaled(problem, drops[sites]).tolist()
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in sites],
        clients=[pyvrp.Client(at, delivery=[loads[at]]) for at in range(1, len(sites))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[trucks],
        distance_matrices=[whole],
        duration_matrices=[0 * whole],
    )
    is_late = MaxRuntime(seconds)

    def must_stop(best_cost: int) -> bool:
        return budget.cancelled.is_set() or is_late(best_cost)

    result = pyvrp.solve(data, must_stop, seed=budget.seed % 2**32, collect_stats=False)
    tours = [[sites[1 + s.idx] for s in route if s.is_client()] for route in result.best.routes()]
    return [Trip(day, 0, tuple(tour), tuple(drops[tour].tolist())) for tour in tours]
