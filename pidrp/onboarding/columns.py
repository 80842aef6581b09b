"""Which of a table's columns is which of a feed's: by header, by type and by shared ids."""

import re
from collections.abc import Mapping, Sequence, Set

from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import Contract, holds_minutes
from pidrp.onboarding.tables import COUNTER, Table, mostly
from pidrp.onboarding.units import counts_pallets, measure_of
from pidrp.onboarding.vocabulary import bundled, meanings_of, plain_words, understand

# A header scores up to 1 by its meaning. Ids that another table shares add up to 1 more.
OWN_NAME = 1.1
PER_RANK, PER_UNKNOWN_WORD, PER_OTHER_MEANING = 0.04, 0.15, 0.01
WITHOUT_PREFIX, AS_A_COUNTER, AS_ROOM = 0.95, 0.9, 0.99
BY_VALUES_ALONE = 0.1
SHARED_WITHOUT_HEADER = 0.8
FEW_COUNTS = 3
# The limits of a truck, by the column of a product that counts against each.
LIMITS = {"size": "capacity", "weight": "max_weight"}
# With an unknown word beside it, one of these is about something else, as in "Route No".
_VAGUE = {"id", "name", "kind", "unit", "count", "start", "end", "min", "time", "available"}
# Only under one of these may 1, 2, 3 be an amount.
_OF_GOODS = {"quantity", "stock", "available", "sales", "forecast", "unit"}
_AMOUNTS = _OF_GOODS | {"capacity", "cost", "weight", "minutes"}
_HOW_MANY = re.compile(r"(?i)^(n|no|nr|num|number|nombre|n[uú]mero)\b\.?($| (de |di )?\w+[si]$)")
_DOCUMENT_NUMBER = re.compile(r"[A-Za-z]{0,4}[\W_]?\d[\d\W]*")

Ids = Mapping[str, Set[str]]


def match_columns(table: Table, contract: Contract, ids: Ids) -> dict[str, str]:
    """Return headers by our names. `ids` are the values known for some of our columns."""
    scores = [
        (_score(table, header, contract, name, ids), name, header)
        for name in contract.columns
        for header in table.columns
    ]
    found: dict[str, str] = {}
    for score, name, header in sorted(scores, key=lambda scored: -scored[0]):
        if score > 0 and name not in found and header not in found.values():
            found[name] = header
    if contract.name == "fleet":
        _add_limits(table, found)
    if contract.name == "orders":
        _mend_order_columns(table, found, ids)
    if contract.name in ("demand", "orders") and "quantity" not in found:
        amount = measured_column(table, "weight") or measured_column(table, "volume")
        found |= {"quantity": amount} if amount else {}
    for name, column in contract.columns.items():
        is_open = name not in found and name in ("date", "quantity", "on_hand") and column.required
        if is_open and (only := _only_one(table, name, found)):
            found[name] = only
    return {name: found[name] for name in contract.columns if name in found}


def measured_column(table: Table, measure: str) -> str | None:
    """The plainest header of a "weight" or a "volume"."""
    found = (h for h in table.columns if h in table.numeric and measure_of(h) == measure)
    return min(found, key=lambda header: len(plain_words(header)), default=None)


def _add_limits(table: Table, found: dict[str, str]) -> None:
    """A truck's room is a count of units if it has one, else its volume, else its payload."""
    weight, volume = (measured_column(table, measure) for measure in ("weight", "volume"))
    room = found.get("capacity")
    if not room or (measure_of(room) and room != "capacity"):
        room = volume or (room if room and weight is None else weight)
    if room:
        found["capacity"] = room
    if weight and weight != room:
        found.setdefault("max_weight", weight)
    elif found.get("max_weight") == room:
        found.pop("max_weight", None)


def _mend_order_columns(table: Table, found: dict[str, str], ids: Ids) -> None:
    """Settle what a header alone cannot: what it means depends on the others."""
    free = [header for header in table.columns if header not in found.values()]
    number = found.get("order_id", "")
    if meanings_of(number) == {"order"} and number in table.numeric and "quantity" not in found:
        is_measured = any(measure_of(header) for header in free if header in table.numeric)
        if not is_measured:
            found["quantity"] = found.pop("order_id")
    # Several customers order a product, but an order is of one.
    reference = found.get("product", "")
    is_open = meanings_of(reference) == {"reference"} and not number and "site_id" in found
    if is_open and "product" not in ids and table.agrees(reference, [found["site_id"]]):
        found["order_id"] = found.pop("product")
    # After an earliest day, the day on which an order is due is its last.
    due = [header for header in free if header in table.dated and "due" in meanings_of(header)]
    if due and "start" in meanings_of(found.get("date", "")):
        found.setdefault("latest_date", due[0])


def is_by_values(table: Table, header: str, contract: Contract, name: str) -> bool:
    """Whether nothing in the header spoke for the match."""
    is_measure = measure_of(header) or counts_pallets(header)
    return not _header_score_in(table, header, contract, name) and not is_measure


def shared_column(
    table: Table, contract: Contract, name: str, others: Sequence[Table], place: Sequence[str]
) -> str:
    """Of a store's number and its name, say, choose the one by which the other tables know it.

    A key may repeat in rows that agree on the columns `place`.
    """

    def likelihood(header: str) -> float:
        ids = set(table.values[header])
        known = sum(_best_share(other, contract, name, ids) for other in others)
        own = _header_score_in(table, header, contract, name)
        return known + own if own or (known and _may_be_any_id(header)) else 0

    is_key = contract.key == (name,)
    usable = [
        header
        for header in table.columns
        if table.values[header] and header not in place
        if not is_key or not table.repeats([header]) or (place and table.agrees(header, place))
    ]
    best = max(usable, key=likelihood, default="")
    return best if best and likelihood(best) else ""


def header_score(header: str, contract: Contract, name: str) -> float:
    if plain_header(header) == plain_header(name):
        return OWN_NAME
    feed = bundled("headers.yaml").get(contract.name, {})
    known_as = feed.get("columns", {}).get(name, {})
    allowed = {*known_as.get("also", "").split(), *feed.get("prefixes", "").split()}
    phrase, scores = understand(header), [0.0]
    for rank, wanted in enumerate(set(text.split()) for text in known_as.get("any", ())):
        others = phrase.meanings - wanted
        fits = wanted <= phrase.meanings and others <= allowed
        if fits and not (phrase.unknown_words and wanted <= _VAGUE):
            doubt = PER_UNKNOWN_WORD * phrase.unknown_words + PER_OTHER_MEANING * len(others)
            scores.append(1 - PER_RANK * rank - doubt)
    is_alias = plain_header(header) in map(plain_header, contract.columns[name].aliases)
    return max(scores) or float(is_alias)


def _header_score_in(table: Table, header: str, contract: Contract, name: str) -> float:
    score, words, prefix = header_score(header, contract, name), plain_words(header), table.prefix
    if prefix and words[: len(prefix)] == prefix:
        rest = " ".join(words[len(prefix) :])
        # Without its prefix, ORDER_NO could be any number.
        if not (meanings_of(" ".join(prefix)) and meanings_of(rest) <= _VAGUE):
            score = max(score, WITHOUT_PREFIX * min(header_score(rest, contract, name), 1))
    return score * AS_A_COUNTER if header in table.counters and score != OWN_NAME else score


def _score(table: Table, header: str, contract: Contract, name: str, ids: Ids) -> float:
    column, score = contract.columns[name], _header_score_in(table, header, contract, name)
    if name in ids:
        return _with_ids(table, header, score, ids[name])
    if not score or not table.values[header]:
        return score * (score == OWN_NAME)
    if name == "paid_minutes" and score != OWN_NAME and header not in table.timed:
        return 0  # "Paid" may be a flag.
    if column.is_numeric:
        is_duration = holds_minutes(name) and column.lenient and header in table.timed
        is_number = header in table.numeric and (score == OWN_NAME or _is_amount(table, header))
        # Beside a count of cases, pallets and volume are the room that they take.
        is_room = name == "quantity" and (counts_pallets(header) or measure_of(header) == "volume")
        return score * (is_number or is_duration) * (AS_ROOM if is_room else 1)
    if column.type == "choice" and column.lenient:
        return score * (
            {plain_header(t) for t in table.values[header]} <= {*map(plain_header, column.choices)}
        )
    if name == "address" and "direction" in meanings_of(header):
        # The Spanish word is both.
        return score * mostly(" " in text for text in table.values[header])
    if name in ("note", "unit"):
        # A "Delivery note" is more often a document than a word to the driver.
        return score * (not mostly(map(_DOCUMENT_NUMBER.fullmatch, table.values[header])))
    if column.type == "time":
        return score * (header in table.timed or score == OWN_NAME)
    if column.type in ("date", "weekdays"):
        return score * ((header in table.dated) == (column.type == "date"))
    return score


def _is_amount(table: Table, header: str) -> bool:
    """Not a row counter, nor a "Vehicle No", though "Number of vehicles" is one."""
    phrase, spaced = understand(header), header.replace("_", " ")
    is_a_number = bool(phrase.meanings & {"id", "name"})
    if header not in table.counters:
        return not is_a_number or bool(_HOW_MANY.search(spaced))
    if phrase.meanings & _AMOUNTS and not is_a_number:
        return True
    # One truck and two vans are counted, though they look numbered.
    is_a_count = "count" in phrase.meanings or spaced.lower() in ("number", "nombre")
    is_plain = not phrase.unknown_words and "line" not in phrase.meanings
    return is_a_count and is_plain and len(table.values[header]) <= FEW_COUNTS


def _may_be_any_id(header: str) -> bool:
    phrase = understand(header)
    return not phrase.meanings or (phrase.meanings == {"id"} and phrase.unknown_words > 0)


def _with_ids(table: Table, header: str, score: float, ids: Set[str]) -> float:
    share = _share(table, header, ids)
    if score:
        return score + share
    # Quantities may be among the store numbers by chance, but seldom take in half of them.
    covers = 2 * share * len(table.values[header]) >= len(ids)
    is_open = _may_be_any_id(header) and not (header in table.counters and meanings_of(header))
    return BY_VALUES_ALONE * share * (is_open and covers and share >= SHARED_WITHOUT_HEADER)


def _best_share(table: Table, contract: Contract, name: str, ids: Set[str]) -> float:
    scores = {
        header: _with_ids(table, header, _header_score_in(table, header, contract, name), ids)
        for header in table.columns
    }
    return max((_share(table, h, ids) for h, score in scores.items() if score), default=0)


def _share(table: Table, header: str, ids: Set[str]) -> float:
    share = table.share_among(header, ids)
    # Any two tables' row counters share their values.
    if header in table.counters and meanings_of(header) <= {"id", "line"}:
        others = (meanings_of(other) for other in table.columns if other != header)
        if any("site" in said or said == {"id"} for said in others):
            return share * BY_VALUES_ALONE
    return share


def _only_one(table: Table, name: str, found: Mapping[str, str]) -> str | None:
    """In a language that we do not know, the type alone may tell."""
    typed = table.dated - table.numeric if name == "date" else table.numeric
    free = typed - table.counters - table.derived.keys() - set(found.values())
    left = [h for h in free if not meanings_of(h) and not COUNTER.fullmatch(h)]
    return left[0] if len(left) == 1 else None
