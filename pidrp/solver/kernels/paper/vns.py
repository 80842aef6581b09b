"""The paper's variable neighbourhood search: shake, search locally, and move or not."""

from pidrp.solver.kernels.inventory.plant import settle_plant
from pidrp.solver.kernels.operators.recompute import recount
from pidrp.solver.kernels.paper.local_search import improve_routes
from pidrp.solver.kernels.paper.moves import random_move
from pidrp.solver.kernels.state import Network, Schedule, Scratch, objective
from pidrp.solver.kernels.state.journal import begin, edit_route, undo
from pidrp.solver.kernels.support.jit import entry_point, inlined, kernel
from pidrp.solver.kernels.support.reference import by_reference
from pidrp.solver.tuning import paper as tuning


@entry_point
def vns(net: Network, schedule: Schedule, best: Schedule, work: Scratch, count: int) -> None:
    """`best` is the incumbent, and `schedule` equals it between iterations."""
    net, schedule = by_reference(net), by_reference(schedule)
    best, work = by_reference(best), by_reference(work)
    progress = work.progress[0]
    if progress.shakes == 0:
        recount(net, schedule, best, work)
    for _ in range(count):
        # The first iteration only improves the constructed routes.
        for place in work.places:
            place.marked = progress.shakes == 0
        for _ in range(1 + progress.neighbourhood if progress.shakes else 0):
            _make_feasible_move(net, schedule, work)
        _search_locally(net, schedule, work)

        if objective.is_cheaper(objective.plain_cost(schedule), progress.best_cost):
            objective.keep_if_best(schedule, best, work)
            progress.neighbourhood = 0
        else:
            objective.copy_decisions(best, schedule, 0, len(schedule.days))
            recount(net, schedule, best, work)
            progress.neighbourhood = (progress.neighbourhood + 1) % tuning.LARGEST_NEIGHBOURHOOD
        progress.shakes += 1


@kernel
def _make_feasible_move(net: Network, schedule: Schedule, work: Scratch) -> None:
    for _ in range(tuning.TRIES_PER_MOVE):
        begin(schedule)
        if random_move(net, schedule, work):
            settle_plant(net, schedule)
            if objective.is_feasible(schedule, work):
                _remember_move(schedule, work)
                return
        undo(net, schedule)


@inlined
def _remember_move(schedule: Schedule, work: Scratch) -> None:
    journal = schedule.journal
    for entry in range(journal.head[0].items):
        work.tabu[journal.items[entry].number] = work.progress[0].shakes + tuning.TABU_TENURE
    for entry in range(journal.head[0].routes):
        work.places[journal.routes[entry].number].marked = True


@kernel
def _search_locally(net: Network, schedule: Schedule, work: Scratch) -> None:
    """Search around the routes that the shake has changed."""
    for day in range(len(schedule.days)):
        begin(schedule)
        for number in range(net.calendar[day].first_route, net.calendar[day].end_route):
            if work.places[number].marked:
                edit_route(schedule, number)
        if schedule.journal.head[0].routes:
            improve_routes(net, schedule, work, day)
