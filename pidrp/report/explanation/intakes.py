"""Why the plant makes a batch, or buys a product, for that day and in that quantity."""

from collections.abc import Iterator

from pidrp.model.arrays import Floats
from pidrp.model.problem import PLANT
from pidrp.report.explanation.phrases import TOLERANCE, first_day_below, next_day_with, room_taken
from pidrp.report.view import PlanView
from pidrp.report.wording import day, number


def left_without_intakes(view: PlanView, product: int, days: slice = slice(0, None)) -> Floats:
    """The plant's closing stock on these days, with no batch or purchase among them."""
    flow = view.problem.product_receipts[product, days] - view.stock.consumed[product, days]
    left: Floats = view.stock.opening[product, days.start] + flow.cumsum()
    return left


def explain_intake(view: PlanView, product: int, arrival: int) -> Iterator[str]:
    problem, units = view.problem, view.made[product, arrival]
    is_bought, start = problem.is_bought[product], arrival - int(problem.lead_days[product])
    noun, begun = ("purchase", "to be ordered") if is_bought else ("batch", "started")
    when = f", {begun} on {day(view.dates[start])}" if start < arrival or is_bought else ""
    yield f"{day(view.dates[arrival])}: {view.amount(units, product)}{when}."
    following = next_day_with(view.made[product], arrival)
    yield from _why_then(view, product, arrival, following, noun)

    previous = view.previous
    before = previous.intake(problem.product_ids[product], view.dates[arrival])
    if before and is_bought and arrival < previous.freeze.days:
        yield "It arrives on a frozen day."
    elif before and not is_bought and start < previous.freeze.line_days:
        yield "Its start is on a frozen day."
    elif before == units and previous.batch_change_cost:
        price = number(previous.batch_change_cost)
        yield f"It is as in the previous plan: a change weighs {price} a unit in change_cost."

    step = 10.0 ** -problem.product_decimals[product]
    room = room_taken(view, PLANT, view.stock.closing)[arrival]
    if _lacks_line(view, product, arrival, step):
        yield "The line runs at its capacity."
    elif room + step * problem.size[product] > problem.storage_capacity[PLANT] + TOLERANCE:
        yield f"The {noun} fills the plant's storage."
    elif following < problem.n_days:
        yield f"It covers the deliveries until the next {noun}."
    else:
        yield "It covers the deliveries to the horizon's end."


def _why_then(
    view: PlanView, product: int, arrival: int, following: int, noun: str
) -> Iterator[str]:
    """A need counts only before the next intake, which answers for the days from then."""
    problem, days, units = view.problem, slice(arrival, following), view.made[product, arrival]
    left = left_without_intakes(view, product, days)
    if (dry := first_day_below(left, 0, arrival)) is not None:
        when = "that day" if dry == arrival else f"on {day(view.dates[dry])}"
        yield f"Otherwise the plant would run dry {when}."
        return
    if first_day_below(left, problem.safety_stock[product, days]) is not None:
        yield "It keeps up the plant's safety stock."
        return
    if following < problem.n_days:
        date = day(view.dates[following])
        yield f"Without it, the plant would still last until the next {noun}, on {date}."
    spare = (view.stock.closing - problem.safety_stock)[product, following:].min(initial=units)
    if spare < units - TOLERANCE and _lacks_line(view, product, following, units - spare):
        yield "The line cannot make all that is needed after that in time."
    elif spare >= units - TOLERANCE and view.demand.has_band:
        yield "No planned delivery needs it: it is a reserve against higher sales."


def _lacks_line(view: PlanView, product: int, arrival: int, more: float) -> bool:
    problem, made = view.problem, view.made[:, arrival]
    if problem.is_bought[product]:
        return False
    taken = (
        problem.line_use @ made + problem.setup_use @ (made > 0) + more * problem.line_use[product]
    )
    return bool(taken > problem.daily_capacity[arrival - problem.lead_time_days] + TOLERANCE)
