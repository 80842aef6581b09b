"""The unit that a header states, as in `CAPACITY_KG` or `Distance (m)`."""

import re
from dataclasses import dataclass

from pidrp.onboarding.vocabulary import meanings_of, plain_words


@dataclass(frozen=True)
class Unit:
    """`size` is in kg, m3, km, minutes or days."""

    name: str
    size: float = 1


_UNITS = {
    "weight": {
        "kgs?|kilos?|kilograms?": Unit("kg"),
        "t|tons?|tonnes?|tonnen": Unit("t", 1000),
        "g|gr|grams?": Unit("g", 0.001),
        "lbs?|pounds": Unit("lb", 0.45359237),
    },
    "volume": {
        "m ?3|cbm|cubic met(re|er)s?": Unit("m3"),
        "l|ltr|lit(re|er)s?|dm ?3": Unit("litres", 0.001),
        "cm ?3|ml": Unit("cm3", 1e-6),
        "ft ?3|cu ?ft": Unit("cubic feet", 0.028316847),
    },
    "distance": {
        "kms?|kilomet(re|er)s?": Unit("km"),
        "m|met(re|er)s?": Unit("metres", 0.001),
        "mi|miles?": Unit("miles", 1.609344),
    },
    "duration": {
        "mins?|minut(e|es|en|i|os)": Unit("minutes"),
        "s|secs?|seconds?|sekunden": Unit("seconds", 1 / 60),
        "h|hrs?|hours?|std|.*stunden|heures|horas|ore|uren": Unit("hours", 60),
    },
    "period": {
        "weeks?|wks?|wochen|semaines|semanas|settimane|weken": Unit("weeks", 7),
    },
}
_VOLUME = re.compile(r"\b(vol|volumen?|cube|ladevolumen)\b")
_PALLETS = re.compile(r"\b(pall?et|plts?\b|bancal|stellplatz|stellplaetz)|paletten")


def unit_of(header: str, kind: str) -> Unit | None:
    words = " ".join(plain_words(header))
    found = (unit for name, unit in _UNITS[kind].items() if re.search(rf"\b({name})\b", words))
    return next(found, None)


def measure_of(header: str) -> str | None:
    """Whether a column holds a "weight" or a "volume". A price per kg is neither."""
    meanings = meanings_of(header)
    is_price = "money" in meanings and "weight" not in meanings
    if is_price or meanings & {"cost", "distance", "id", "empty"}:
        return None
    if "weight" in meanings or unit_of(header, "weight"):
        return "weight"
    is_volume = unit_of(header, "volume") or _VOLUME.search(" ".join(plain_words(header)))
    return "volume" if is_volume else None


def counts_pallets(header: str) -> bool:
    is_of_goods = not meanings_of(header) & {"cost", "money", "id", "kind", "minutes", "min"}
    return is_of_goods and bool(_PALLETS.search(" ".join(plain_words(header))))


def scaled(sql: str, factor: float) -> str:
    if factor == 1:
        return sql
    divisor = round(1 / factor, 6)
    return f"{sql} / {divisor:.0f}" if divisor.is_integer() else f"{sql} * {factor:.9g}"
