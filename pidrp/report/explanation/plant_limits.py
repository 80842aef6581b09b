"""What limits the plant: its line, its storage, its hours and its trucks."""

import math
from collections.abc import Iterator

from pidrp.model.problem import PLANT
from pidrp.model.quantities import floor_to_grid
from pidrp.report.explanation.phrases import days_where, room_taken, windows_in_words
from pidrp.report.view import PlanView
from pidrp.report.wording import counted, duration, listed, money, number, window


def plant_limits(view: PlanView, products: list[int]) -> list[str]:
    return [
        *_line_limits(view, products),
        *_purchase_terms(view, products),
        *_site_limits(view),
        *_fleet_limits(view),
    ]


def _line_limits(view: PlanView, products: list[int]) -> Iterator[str]:
    problem = view.problem
    if not (made := [product for product in products if problem.is_made[product]]):
        return
    most, lead_time = problem.daily_capacity.max(), problem.lead_time_days
    ready = f"{counted(lead_time, 'day')} after its start" if lead_time else "on the day it starts"
    costs = problem.setup_cost[made]
    cost = " to ".join(map(money, sorted({costs.min(), costs.max()})))
    size = ""
    if len(made) == 1 and most < math.inf and (use := problem.line_use[made[0]]):
        units = floor_to_grid(
            (most - problem.setup_use[made]) / use, problem.product_decimals[made]
        )
        size = f" and makes at most {view.quantity(max(units[0], 0), made[0])}"
    yield f"A batch costs {cost} to set up{size}. It is ready {ready}."
    if problem.is_made.sum() > 1 and most < math.inf:
        yield f"The products share one line, with a capacity of {number(most)} a day."
    if (reduced := problem.daily_capacity < most).any():
        yield f"The line has less capacity on {days_where(view, reduced)}."


def _purchase_terms(view: PlanView, products: list[int]) -> Iterator[str]:
    problem = view.problem
    for product in filter(problem.is_bought.__getitem__, products):
        what = f" of {view.product_names[product]}" * view.has_products
        days = int(problem.lead_days[product])
        arrives = f"{counted(days, 'day')} after" if days else "on the day of"
        cost = money(problem.setup_cost[product])
        yield f"A purchase{what} costs {cost} to place, and arrives {arrives} the order."


def _site_limits(view: PlanView) -> Iterator[str]:
    problem = view.problem
    if (capacity := problem.storage_capacity[PLANT]) < math.inf:
        peak = room_taken(view, PLANT, view.stock.closing).max()
        yield f"Its storage holds {number(capacity)}, and its stock peaks at {number(peak)}."
    if windows := windows_in_words(view, PLANT):
        yield f"Trucks load and return {windows}."
    if problem.closed[PLANT].any():
        yield f"It is closed on {days_where(view, problem.closed[PLANT])}."


def _fleet_limits(view: PlanView) -> Iterator[str]:
    problem = view.problem
    for vehicle, out in zip(problem.fleet, view.trucks_out, strict=True):
        rules = [
            f"works {window((vehicle.shift_start, vehicle.shift_end))}" * vehicle.has_shift,
            f"makes up to {vehicle.max_trips} trips a day" * (vehicle.max_trips > 1),
        ]
        if (payload := vehicle.load_limits[1]) < math.inf:
            rules.append(f"carries a weight of at most {number(payload)}")
        if vehicle.paid_minutes:
            rules.append(f"is paid for at least {duration(vehicle.paid_minutes)} a day")
        if any(rules):
            yield f"The type {vehicle.name} {listed(filter(None, rules))}."
        if vehicle.peak_cost and (peak := out.max()):
            yield (
                f"The type {vehicle.name} peaks at {counted(peak, 'truck')} on "
                f"{days_where(view, out == peak)}, for {money(vehicle.peak_cost)} each."
            )
    trucks = problem.vehicle_counts.sum(axis=0)
    if (all_out := (view.trucks_out.sum(axis=0) == trucks) & (trucks > 0)).any():
        yield f"Every truck is out on {days_where(view, all_out)}."
    if (none := (trucks == 0) & ~problem.closed[PLANT]).any():
        yield f"It has no truck on {days_where(view, none)}."
