"""The paper's six local searches on one day's routes."""

from pidrp.solver.kernels.paper import segments
from pidrp.solver.kernels.paper.segments import BACKWARD, FORWARD, NOTHING, Pieces
from pidrp.solver.kernels.state import NONE, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import clear_route
from pidrp.solver.kernels.state.journal import is_touched
from pidrp.solver.kernels.state.objective import is_cheaper
from pidrp.solver.kernels.support.jit import inlined, kernel
from pidrp.solver.tuning import paper as tuning

SEARCHES = 6
RELOCATE_BETWEEN, TWO_OPT_BETWEEN, TWO_OPT, SWAP, RELOCATE, RELOCATE_PAIR = range(SEARCHES)
# Each move has two forms, such as "before the partner" and "after the partner".
FORMS = 2
# Rounding can make a move that changes nothing look like a gain, so the sweeps are counted.
MOST_SWEEPS = 300
UNCHANGED = (NOTHING, NOTHING, NOTHING, NOTHING, NOTHING)


@kernel
def improve_routes(net: Network, schedule: Schedule, work: Scratch, day: int) -> None:
    """Improve the touched routes, returning to the first search on any gain."""
    segments.line_up(net, schedule, work, day)
    search = 0
    for _ in range(MOST_SWEEPS):
        search = 0 if _sweep(net, schedule, work, day, search) else search + 1
        if search == SEARCHES:
            break


@kernel
def _sweep(net: Network, schedule: Schedule, work: Scratch, day: int, search: int) -> bool:
    improved = False
    for position in range(schedule.days[day].stops):
        site, partners = work.line[position].site, 0
        if not is_touched(schedule, schedule.routes[schedule.stops[day, site].route]):
            continue
        for rank in range(net.neighbours.shape[1]):
            partner = net.neighbours[site, rank]
            if schedule.stops[day, partner].route == NONE:
                continue
            for form in range(FORMS):
                improved |= try_move(net, schedule, work, day, search, form, site, partner)
            partners += 1
            if partners == tuning.PARTNERS:
                break
    return improved


@kernel
def try_move(
    net: Network, schedule: Schedule, work: Scratch, day: int, search: int, form: int,
    site: int, partner: int,
) -> bool:  # fmt: skip
    """Make the move if it saves."""
    route = schedule.routes[schedule.stops[day, site].route]
    other = schedule.routes[schedule.stops[day, partner].route]
    is_between = route.number != other.number
    if is_between != (search <= TWO_OPT_BETWEEN):
        return False
    own, far = work.places[route.number], work.places[other.number]
    here, there = work.positions[site], work.positions[partner]

    old, other_pieces = route.cost, UNCHANGED
    if is_between:
        pieces, other_pieces = _move_between(search, form, own, here, far, there)
        old += other.cost
    else:
        possible, pieces = _move_within(search, form, own, here, there)
        if not possible:
            return False
    new = segments.price_pieces(net, schedule, work, route, pieces)
    if is_between:
        new += segments.price_pieces(net, schedule, work, other, other_pieces)
    if not is_cheaper(new, old):
        return False

    clear_route(net, schedule, route)
    clear_route(net, schedule, other)
    segments.drive_pieces(net, schedule, work, route, pieces)
    segments.drive_pieces(net, schedule, work, other, other_pieces)
    segments.line_up(net, schedule, work, day)
    return True


@inlined
def _move_between(
    search: int, form: int, own: Record, here: int, far: Record, there: int
) -> tuple[Pieces, Pieces]:
    head, tail = (own.start, here + 1, FORWARD), (here + 1, own.end, FORWARD)
    if search == RELOCATE_BETWEEN:
        cut, moved = there + form, (here, here + 1, FORWARD)
        return (
            ((own.start, here, FORWARD), tail, NOTHING, NOTHING, NOTHING),
            ((far.start, cut, FORWARD), moved, (cut, far.end, FORWARD), NOTHING, NOTHING),
        )
    if form == 0:  # The routes trade tails.
        return (
            (head, (there, far.end, FORWARD), NOTHING, NOTHING, NOTHING),
            ((far.start, there, FORWARD), tail, NOTHING, NOTHING, NOTHING),
        )
    return (  # One route takes both heads, and the other both tails.
        (head, (far.start, there + 1, BACKWARD), NOTHING, NOTHING, NOTHING),
        ((here + 1, own.end, BACKWARD), (there + 1, far.end, FORWARD), NOTHING, NOTHING, NOTHING),
    )


@inlined
def _move_within(search: int, form: int, own: Record, here: int, there: int) -> tuple[bool, Pieces]:
    """Every such move cuts the route in four places, and trades the second piece for the fourth."""
    if search == TWO_OPT:
        start, end = min(here, there) + form, max(here, there) + form
        head, tail = (own.start, start, FORWARD), (end, own.end, FORWARD)
        return True, (head, (start, end, BACKWARD), tail, NOTHING, NOTHING)

    if search == SWAP:  # with the stop before or after the partner
        first, second = (here, here + 1, FORWARD), (there + 2 * form - 1, there + 2 * form, FORWARD)
    else:  # A relocation is a swap with the empty piece beside the partner.
        length = 1 if search == RELOCATE else 2
        first = (here, here + length, BACKWARD if form == 0 else FORWARD)
        second = (there + form, there + form, FORWARD)
    if second[:2] < first[:2]:
        first, second = second, first
    possible = own.start <= first[0] and first[1] <= second[0] and second[1] <= own.end
    head, tail = (own.start, first[0], FORWARD), (second[1], own.end, FORWARD)
    return possible, (head, second, (first[1], second[0], FORWARD), first, tail)
