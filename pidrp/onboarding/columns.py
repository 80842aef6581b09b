"""Which of a table's columns is which of a feed's: by header, by type and by shared ids."""

from collections.abc import Mapping, Sequence, Set

from pidrp.feeds.readers.headers import plain_header
from pidrp.feeds.schema import Contract
from pidrp.onboarding.tables import Table
from pidrp.onboarding.vocabulary import bundled, understand

# A header scores up to 1 by its meaning. Ids that another table shares add up to 1 more.
OWN_NAME = 1.1
PER_RANK, PER_UNKNOWN_WORD, PER_OTHER_MEANING = 0.04, 0.15, 0.01
BY_VALUES_ALONE = 0.1
SHARED_WITHOUT_HEADER = 0.8
# With an unknown word beside it, one of these is about something else, as in "Route No".
_VAGUE = {"id", "name", "kind", "unit", "count", "start", "end", "min", "time", "available"}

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
    for name, column in contract.columns.items():
        is_open = name not in found and name in ("date", "quantity", "on_hand") and column.required
        if is_open and (only := _only_one(table, name, found)):
            found[name] = only
    return {name: found[name] for name in contract.columns if name in found}


def shared_column(table: Table, contract: Contract, name: str, others: Sequence[Table]) -> str:
    """Of a store's number and its name, say, choose the one by which the other tables know it."""

    def likelihood(header: str) -> float:
        ids = set(table.values[header])
        known = sum(_best_share(other, contract, name, ids) for other in others)
        own = header_score(header, contract, name)
        return known + own if own or (known and not understand(header).meanings) else 0

    is_key = contract.key == (name,)
    usable = [h for h in table.columns if table.values[h] and not (is_key and table.repeats([h]))]
    best = max(usable, key=likelihood, default="")
    return best if best and likelihood(best) else ""


def header_score(header: str, contract: Contract, name: str) -> float:
    if plain_header(header) == plain_header(name):
        return OWN_NAME
    known_as = bundled("headers.yaml").get(contract.name, {}).get("columns", {}).get(name, {})
    phrase, scores = understand(header), [0.0]
    for rank, wanted in enumerate(set(text.split()) for text in known_as.get("any", ())):
        others = phrase.meanings - wanted
        fits = wanted <= phrase.meanings and others <= set(known_as.get("also", "").split())
        if fits and not (phrase.unknown_words and wanted <= _VAGUE):
            doubt = PER_UNKNOWN_WORD * phrase.unknown_words + PER_OTHER_MEANING * len(others)
            scores.append(1 - PER_RANK * rank - doubt)
    is_alias = plain_header(header) in map(plain_header, contract.columns[name].aliases)
    return max(scores) or float(is_alias)


def _score(table: Table, header: str, contract: Contract, name: str, ids: Ids) -> float:
    column, score = contract.columns[name], header_score(header, contract, name)
    if name in ids:
        return _with_ids(table, header, score, ids[name])
    if not score or not table.values[header]:
        return score * (score == OWN_NAME)
    if column.is_numeric:
        return score * (header in table.numeric)
    if column.type in ("date", "weekdays"):
        return score * ((header in table.dated) == (column.type == "date"))
    return score


def _with_ids(table: Table, header: str, score: float, ids: Set[str]) -> float:
    share = _share(table, header, ids)
    if score:
        return score + share
    # Quantities may be among the store numbers by chance, but seldom take in half of them.
    covers = 2 * share * len(table.values[header]) >= len(ids)
    is_open = not understand(header).meanings
    return BY_VALUES_ALONE * share * (is_open and covers and share >= SHARED_WITHOUT_HEADER)


def _best_share(table: Table, contract: Contract, name: str, ids: Set[str]) -> float:
    scores = {h: _with_ids(table, h, header_score(h, contract, name), ids) for h in table.columns}
    return max((_share(table, h, ids) for h, score in scores.items() if score), default=0)


def _share(table: Table, header: str, ids: Set[str]) -> float:
    texts = table.values[header]
    return len(ids & set(texts)) / max(len(texts), 1)


def _only_one(table: Table, name: str, found: Mapping[str, str]) -> str | None:
    """In a language that we do not know, the type alone may tell."""
    typed = table.dated - table.numeric if name == "date" else table.numeric
    left = [h for h in typed if h not in found.values() and not understand(h).meanings]
    return left[0] if len(left) == 1 else None
