"""What the readers of all formats share: finding the columns, and noting faults."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pidrp.config.feeds import FeedSource, SitesSource
from pidrp.config.suggestions import nearest
from pidrp.feeds.faults import MAX_FAULTS_KEPT, Fault
from pidrp.feeds.results import RuleResult, Severity
from pidrp.feeds.schema import Contract

# A reader yields frames of LINE, the text of each column it found and, where the format tells
# numbers from text, the numbers in twin columns with the suffix NATIVE.
LINE = "_line"
NATIVE = "__native"
BATCH_ROWS = 100_000
MAX_TITLE_ROWS = 100
# Close enough to be a slip of the hand, and not another column such as `storage_cost`.
MISSPELLING_CUTOFF = 0.9

READING_RULES: dict[str, Severity] = {
    "readable": "blocking",
    "required_columns": "blocking",
    "whole_rows": "blocking",
    "known_encoding": "warning",
    "nothing_overlooked": "warning",
    "on_the_roads": "warning",
}


class FaultLog:
    """The faults met while reading one feed, by rule."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._samples: defaultdict[str, list[Fault]] = defaultdict(list)

    def add(self, rule: str, **fault: Any) -> None:
        self.counts[rule] += 1
        if self.counts[rule] <= MAX_FAULTS_KEPT:
            self._samples[rule].append(Fault(**fault))

    def results(self, feed: str) -> list[RuleResult]:
        return [
            RuleResult(feed, rule, severity, self.counts[rule], tuple(self._samples[rule]))
            for rule, severity in READING_RULES.items()
        ]


@dataclass
class ReadContext:
    """One file being read. The reader fills in `headers`, each column's name in the file."""

    path: str
    contract: Contract
    source: FeedSource
    log: FaultLog
    headers: dict[str, str] = field(default_factory=dict)
    # In a comma-separated file, 1.234 is taken to have a decimal point.
    comma_separated: bool = False
    last_line: int | None = None

    @property
    def defaults(self) -> dict[str, str]:
        """The text for blank cells and absent columns."""
        return self.source.defaults | ({"kind": "customer"} if self._names_plant else {})

    @property
    def required(self) -> list[str]:
        """The columns that the file must have."""
        columns = self.contract.columns
        return [name for name in columns if columns[name].required and name not in self.defaults]

    @property
    def _names_plant(self) -> bool:
        return isinstance(self.source, SitesSource) and self.source.plant is not None

    def fault(self, rule: str, expected: str, **details: Any) -> None:
        self.log.add(rule, file=self.path, expected=expected, **details)

    def setting(self, key: str) -> str:
        return f"`{key}` under [feeds.{self.contract.name}]"

    @property
    def footer_advice(self) -> str:
        return f"if the file ends in totals or notes, set {self.setting('footer_rows')}"

    def header_score(self, cells: Sequence[str]) -> float:
        """Return the share of the required columns that a row names."""
        names = set(map(_plain, cells))
        required = self.required or list(self.contract.columns)
        return sum(not names.isdisjoint(self._spellings(name)) for name in required) / len(required)

    def locate_columns(self, cells: Sequence[str], line: int | None) -> dict[str, int]:
        """Return the position of each of the contract's columns that the header has."""
        plain = [_plain(cell) for cell in cells]
        positions = {}
        for name in self.contract.columns:
            if spelling := next((s for s in self._spellings(name) if s in plain), None):
                positions[name] = plain.index(spelling)
                if plain.count(spelling) > 1:
                    expected = f"one column named {name}, but there are {plain.count(spelling)}"
                    self.fault("required_columns", expected, line=line)
        self.headers = {name: cells[position].strip() for name, position in positions.items()}
        unused = [cell.strip() for at, cell in enumerate(cells) if at not in positions.values()]
        for name in self.contract.columns:
            if name not in positions and self._spellings(name):
                self._note_absent(name, list(filter(None, unused)), line)
        return positions

    def note_title_row(self, cells: Sequence[str], positions: dict[str, int], line: int) -> None:
        """Warn of a row above the header that looks like data, as after sorting a whole file."""
        # Where one column is enough, any title would look like a row.
        for name in self.required if len(self.required) > 1 else positions:
            column, at = self.contract.columns[name], positions.get(name, len(cells))
            pattern = r"\s*\d" if column.is_numeric or column.type == "date" else r"\s*\S"
            if at >= len(cells) or not re.match(pattern, cells[at]):
                return
        expected = "data below the header; this row is above it, and was skipped"
        self.fault("nothing_overlooked", expected, line=line, value=", ".join(cells))

    def _spellings(self, name: str) -> list[str]:
        own_names = self.source.columns | ({"kind": ""} if self._names_plant else {})
        if name in own_names:
            return [_plain(own_names[name])] if own_names[name] else []
        taken = set(map(_plain, own_names.values()))
        spellings = map(_plain, (name, *self.contract.columns[name].aliases))
        return [spelling for spelling in spellings if spelling not in taken]

    def _note_absent(self, name: str, unused: list[str], line: int | None) -> None:
        wanted = self.source.columns.get(name, name)
        # A unit after the name, as in "safety stock (l)", is as near as a misspelling.
        by_stem = {_plain(re.split(r"[(\[]", cell)[0]): cell for cell in unused}
        near = by_stem.get(nearest(_plain(wanted), by_stem, MISSPELLING_CUTOFF) or "")
        advice = f"if it has another name here, set {self.setting(f'columns.{name}')}"
        if name in self.required or name in self.source.columns:
            advice += self._in_place_of(name)
            expected = f"a column named {wanted}; {advice}"
            self.fault("required_columns", expected, line=line, value=near or ", ".join(unused))
        elif near:
            expected = f"{name}, so this column is ignored; {advice}"
            self.fault("nothing_overlooked", expected, line=line, value=near)

    def _in_place_of(self, name: str) -> str:
        if (self.contract.name, name) == ("sites", "kind"):
            return '; if there is none, name the plant there: `plant = "ID"`'
        if (self.contract.name, name) == ("inventory", "date"):
            return '; if the list is always of that night: `defaults = { date = "plan_date" }`'
        if name in (*self.contract.key, self.contract.adds_up):
            return ""
        return f"; if it is the same for all rows: `defaults = {{ {name} = ... }}`"


def _plain(header: str) -> str:
    """Drop case, spacing and punctuation, so that "Site ID" is `site_id`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())
