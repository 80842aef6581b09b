"""How numbers, times, days and lists are written for a planner."""

import datetime as dt
import math
import re
from collections.abc import Iterable

from pidrp.model.arrays import MAX_DECIMALS
from pidrp.model.plan import Plan
from pidrp.model.problem import Problem
from pidrp.model.problem.clock import MINUTES_PER_DAY

# A unit is the user's own word. Only these are known to be English, and to have a plural.
_COUNTED_UNITS = re.compile(
    r"unit|case|box|crate|carton|pack(age|et)?|pallet|piece|item|bottle|can|keg|barrel|drum|bag|sack"
    r"|tray|roll|cage|tote|parcel|bundle|cylinder|jar|tub|lit(re|er)|gallon|ton(ne)?|pound|kilo"
)


def number(value: float, decimals: int = MAX_DECIMALS) -> str:
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(value: float) -> str:
    return f"{value:,.2f}"


def percent(share: float | None, decimals: int = 1) -> str:
    """Never round up to 100%, which would hide a shortage."""
    if share is None:
        return "–"
    highest = 100 - 10**-decimals if share < 1 else math.inf
    return f"{number(min(100 * share, highest), decimals)}%"


def chance(risk: float) -> str:
    return "under 1%" if risk < 0.01 else percent(risk, 0)


def hours(minutes: float) -> str:
    return "{}:{:02}".format(*divmod(math.floor(minutes + 0.5), 60))


def duration(minutes: float) -> str:
    return f"{hours(minutes)} h"


def clock(minute: float) -> str:
    """A time on a later day says how many days later, as timetables do."""
    days, rest = divmod(math.floor(minute + 0.5), MINUTES_PER_DAY)
    return hours(rest).zfill(5) + (f" (+{days})" if days else "")


def window(span: tuple[float, float]) -> str:
    start, end = span
    if math.isinf(end):
        return f"from {clock(start)}"
    return f"{clock(start)}–{clock(end)}" if start else f"until {clock(end)}"


def day(date: dt.date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


def full_day(date: dt.date) -> str:
    return f"{date:%A}, {date.day} {date:%B %Y}"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def unit_for(count: float, unit: str) -> str:
    if count == 1 or not _COUNTED_UNITS.fullmatch(unit):
        return unit
    return unit + ("es" if unit.endswith("x") else "s")


def quantity(count: float, unit: str | None, decimals: int = MAX_DECIMALS) -> str:
    return number(count, decimals) + (f" {unit_for(count, unit)}" if unit else "")


def common_unit(problem: Problem, products: Iterable[int] = ()) -> str:
    """The word for a total over these products, or else over all."""
    units = {problem.products[index].unit for index in list(products) or range(problem.n_products)}
    return (units.pop() if len(units) == 1 else None) or "unit"


def listed(items: Iterable[str], most: int = 4, joiner: str = "and") -> str:
    """Join as "a, b and c", and cut a long list short."""
    words = list(items)
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def site_label(problem: Problem, site: int) -> str:
    return label(problem.site_names[site], problem.site_ids[site])


def label(name: str | None, key: str) -> str:
    return f"{name} ({key})" if name and name != key else key


def lower_bound_in_words(plan: Plan, frozen_days: bool = False) -> str | None:
    """Give no gap in percent: a planner would read the bound's slack as money that is wasted."""
    if plan.lower_bound is None or not plan.total_cost:
        return None
    rivals = "no plan with the same frozen days" if frozen_days else "no plan"
    if math.isclose(plan.lower_bound, plan.total_cost, rel_tol=1e-6, abs_tol=0.005):
        return f"equal to the cost, so {rivals} is cheaper"
    if plan.lower_bound > plan.total_cost:
        return f"{money(plan.lower_bound)}; wrong, since it is above the cost"
    return f"{money(plan.lower_bound)}; a loose floor that {rivals} goes below, not a target"
