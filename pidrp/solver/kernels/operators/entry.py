"""The default search's one way in from Python, so that its kernels are compiled only once."""

from pidrp.solver.kernels.operators.anneal import anneal, reschedule_sites
from pidrp.solver.kernels.operators.recompute import recount
from pidrp.solver.kernels.state import Network, Schedule, Scratch
from pidrp.solver.kernels.support.jit import entry_point
from pidrp.solver.kernels.support.reference import by_reference

ANNEAL, RECOUNT, RESCHEDULE = range(3)


@entry_point
def run_job(
    net: Network, schedule: Schedule, best: Schedule, work: Scratch, job: int, count: int
) -> None:
    net, schedule = by_reference(net), by_reference(schedule)
    best, work = by_reference(best), by_reference(work)
    if job == ANNEAL:
        anneal(net, schedule, best, work, count)
    elif job == RECOUNT:
        recount(net, schedule, best, work)
    else:
        reschedule_sites(net, schedule, work, count)
