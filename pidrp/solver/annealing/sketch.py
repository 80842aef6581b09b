"""A quick plan, to compare tasks by. It never looks at the clock."""

import numpy as np

from pidrp.solver.annealing.shortfalls import serve_shortfalls
from pidrp.solver.annealing.starts import Starts
from pidrp.solver.budget import Budget
from pidrp.solver.encoding.compiling import compiling
from pidrp.solver.split_deliveries import SplitSites
from pidrp.solver.task import Decisions, Task
from pidrp.solver.tuning import phases as tuning


def sketch(task: Task, budget: Budget) -> Decisions:
    split = SplitSites(task)
    starts = Starts(split.task, budget.seed)
    with compiling(budget):
        starts.blank().recount()
    cells = task.problem.closed.size
    by_flow = tuning.FLOW_SECONDS * cells**1.5 <= tuning.SKETCH_FLOW_SECONDS
    search = starts.warm(split.task.start or Decisions([], task.batches.committed), by_flow=by_flow)
    if task.problem.n_sites > 1:
        search.return_to_best()
        serve_shortfalls(search, lambda: True)
        shakes = int(np.clip(tuning.SKETCH_SHAKES_PER_CELL * cells, *tuning.SKETCH_SHAKES))
        steps = tuning.PROBE_STEPS
        for step, heat in enumerate(np.geomspace(tuning.SKETCH_HEAT, tuning.COLD, steps), 1):
            search.set_temperature(heat, 1 - step / steps, shakes)
            search.shake(shakes // steps)
        search.make_feasible(by_flow=by_flow)
    return split.merge(starts.encoded.read(search.best))
