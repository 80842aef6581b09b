"""A truck's day as spans of time that concatenate in constant time (Vidal et al., 2013).

A span's `duration` includes waiting. Where a window is missed, the truck is taken to travel back
in time, and `warp` sums those jumps. Starting between `earliest` and `latest` makes both least.
"""

from pidrp.solver.kernels.state import NONE, PLANT, Network, Record, Schedule, Scratch
from pidrp.solver.kernels.state.edits import TIME_SLACK, table_minutes
from pidrp.solver.kernels.state.journal import edit_route, edit_truck
from pidrp.solver.kernels.support.jit import inlined, kernel

Span = tuple[float, float, float, float]


@inlined
def concatenate(first: Span, driving: float, second: Span) -> Span:
    duration, warp, earliest, latest = first
    next_duration, next_warp, next_earliest, next_latest = second
    elapsed = duration - warp + driving
    wait = max(next_earliest - elapsed - latest, 0.0)
    jump = max(earliest + elapsed - next_latest, 0.0)
    return (
        duration + driving + wait + next_duration,
        warp + jump + next_warp,
        max(next_earliest - elapsed, earliest) - wait,
        min(next_latest - elapsed, latest) + jump,
    )


@inlined
def read_span(span: Record) -> Span:
    return span.duration, span.warp, span.earliest, span.latest


@inlined
def _write_span(record: Record, span: Span) -> None:
    record.duration, record.warp, record.earliest, record.latest = span


@inlined
def service(net: Network, route: Record, site: int, load: int) -> Span:
    window = net.windows[route.day, route.vehicle, site]
    minutes = net.sites[site].service + net.sites[site].handling * load
    if net.finish_in_window:
        latest = max(window.latest - minutes, window.earliest)
        return minutes, max(window.earliest + minutes - window.latest, 0.0), window.earliest, latest
    return minutes, 0.0, window.earliest, window.latest


@inlined
def at_plant(net: Network, route: Record, minutes: float) -> Span:
    hours = net.windows[route.day, route.vehicle, PLANT]
    return minutes, 0.0, hours.earliest, hours.latest


@inlined
def loading(net: Network, route: Record) -> Span:
    return at_plant(net, route, net.sites[PLANT].service + net.sites[PLANT].handling * route.load)


@inlined
def after_frozen_trips(net: Network, route: Record, span: Span) -> Span:
    outing = net.outings[route.number]
    if outing.is_out:
        return concatenate((outing.minutes, 0.0, outing.start, outing.start), 0.0, span)
    return span


@inlined
def driving(net: Network, route: Record, origin: int, target: int, leg: float) -> float:
    return float(table_minutes(net, origin, target) + route.pace * leg)


@inlined
def day_cost(net: Network, route: Record, span: Span) -> float:
    vehicle = net.vehicles[route.vehicle]
    return float(route.fixed_cost + vehicle.minute_cost * max(span[0], vehicle.paid_minutes))


@inlined
def lateness(route: Record, span: Span) -> float:
    minutes = span[1] + max(span[0] - span[1] - route.shift, 0.0)
    return float(minutes if minutes > TIME_SLACK else 0.0)


@inlined
def head_through(work: Scratch, route: Record, site: int) -> Span:
    """The truck's day up to leaving this site, which may be the plant. It must be timed."""
    return read_span(work.heads[route.day, site] if site else work.trip_heads[route.number])


@inlined
def tail_from(work: Scratch, route: Record, site: int) -> Span:
    return read_span(work.tails[route.day, site] if site else work.trip_tails[route.number])


@inlined
def time_truck(net: Network, schedule: Schedule, work: Scratch, number: int) -> Record:
    """Return the truck, with its spans, cost and lateness up to date."""
    if not schedule.trucks[number].is_timed:
        _retime(net, schedule, work, number)
    return schedule.trucks[number]


@kernel
def time_touched_trucks(net: Network, schedule: Schedule, work: Scratch) -> None:
    """The schedule's cost is right only after this."""
    if net.has_truck_rules:
        for entry in range(schedule.journal.head[0].trucks):
            time_truck(net, schedule, work, schedule.journal.trucks[entry].number)


@kernel
def _retime(net: Network, schedule: Schedule, work: Scratch, number: int) -> None:
    lead, truck = schedule.routes[number], schedule.trucks[number]
    trips = net.vehicles[lead.vehicle].trips
    tail = at_plant(net, lead, 0.0)
    head = after_frozen_trips(net, lead, tail)
    for turn in range(trips):
        route = schedule.routes[schedule.routes[number + turn].in_turn]
        if route.stops:
            head = _chart_heads(net, schedule, work, route, head)
        route = schedule.routes[schedule.routes[number + trips - 1 - turn].in_turn]
        if route.stops:
            tail = _chart_tails(net, schedule, work, route, tail)
    _write_span(work.truck_days[number], tail)

    cost = late = 0.0
    if truck.stops > net.outings[number].is_out:
        tail = after_frozen_trips(net, lead, tail)
        cost, late = day_cost(net, lead, tail), lateness(lead, tail)
    if cost != truck.cost or late != truck.lateness:
        edit_truck(schedule, number)
        today, totals = schedule.days[lead.day], schedule.totals[0]
        totals.routing = totals.routing + cost - truck.cost
        totals.largest_term = max(totals.largest_term, cost)
        today.late_trucks += int(late > 0) - int(truck.lateness > 0)
        today.lateness = max(today.lateness - truck.lateness, 0) + late if today.late_trucks else 0
        truck.cost, truck.lateness = cost, late
    truck.is_timed = True


@inlined
def _chart_heads(
    net: Network, schedule: Schedule, work: Scratch, route: Record, head: Span
) -> Span:
    """Extend the truck's day by this trip, up to its return."""
    day, site = route.day, route.first
    head = concatenate(head, 0.0, loading(net, route))
    _write_span(work.trip_heads[route.number], head)
    while site != PLANT:
        stop = schedule.stops[day, site]
        minutes = driving(net, route, stop.before, site, stop.leg_in)
        head = concatenate(head, minutes, service(net, route, site, stop.load))
        _write_span(work.heads[day, site], head)
        site = stop.after
    return back_at_plant(net, schedule, work, route)


@inlined
def _chart_tails(
    net: Network, schedule: Schedule, work: Scratch, route: Record, tail: Span
) -> Span:
    """Put this trip, with its loading, in front of the rest of the truck's day."""
    day, site = route.day, route.last
    _write_span(work.trip_tails[route.number], tail)
    while site != PLANT:
        stop = schedule.stops[day, site]
        minutes = driving(net, route, site, stop.after, stop.leg_out)
        tail = concatenate(service(net, route, site, stop.load), minutes, tail)
        _write_span(work.tails[day, site], tail)
        site = stop.before
    minutes = driving(net, route, PLANT, route.first, schedule.stops[day, route.first].leg_in)
    return concatenate(loading(net, route), minutes, tail)


@inlined
def back_at_plant(net: Network, schedule: Schedule, work: Scratch, route: Record) -> Span:
    """The truck's day up to its return from this trip."""
    minutes = driving(net, route, route.last, PLANT, schedule.stops[route.day, route.last].leg_out)
    return concatenate(head_through(work, route, route.last), minutes, at_plant(net, route, 0.0))


@kernel
def drive_after(net: Network, schedule: Schedule, route: Record, follows: int) -> None:
    """Move the trip behind another of its truck's, or to the front if that is NONE."""
    first, end = route.truck, route.truck + net.vehicles[route.vehicle].trips
    old, new = first, first
    for turn in range(first, end):
        if schedule.routes[turn].in_turn == route.number:
            old = turn
        elif schedule.routes[turn].in_turn == follows:
            new = turn + 1
    if follows != NONE and new > old:
        new -= 1
    step = 1 if new > old else -1
    for turn in range(old, new, step):
        edit_route(schedule, turn).in_turn = schedule.routes[turn + step].in_turn
    edit_route(schedule, new).in_turn = route.number
    edit_truck(schedule, route.truck).is_timed = False
