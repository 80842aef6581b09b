"""What the readers of all formats share: the file being read, and the faults met in it."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from pidrp.config.feeds import FeedSource, SitesSource
from pidrp.feeds.faults import MAX_FAULTS_KEPT, Fault
from pidrp.feeds.results import RuleResult, Severity
from pidrp.feeds.schema import Contract, holds_minutes

# A reader yields frames of LINE, the text of each column it found and, where the format tells
# numbers from text, the numbers in twin columns with the suffix NATIVE.
LINE = "_line"
NATIVE = "__native"
# The unit of measure beside a quantity. It is checked, but is no column of the feed's rows.
UNIT, UNIT_SETTING = "_unit", "unit"
BATCH_CELLS = 500_000
MAX_TITLE_ROWS = 100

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
    """One file being read. The reader fills in `headers`, each column's name in the file.

    In a grid, `across` has the dates or sites that head its columns. A contract without columns
    takes all that there are.
    """

    path: str
    contract: Contract
    source: FeedSource
    log: FaultLog
    site_ids: frozenset[str] = frozenset()
    across: dict[str, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    headers: dict[str, str] = field(default_factory=dict)
    # In a comma-separated file, 1.234 is taken to have a decimal point.
    comma_separated: bool = False
    rows: int = 0
    last_line: int | None = None
    # What a console's closing line says.
    stated_rows: int = 0

    @property
    def defaults(self) -> dict[str, str]:
        """The text for blank cells and absent columns."""
        return self.source.defaults | ({"kind": "customer"} if self.names_plant else {})

    @property
    def required(self) -> list[str]:
        """The columns that the file must have."""
        columns = self.contract.columns
        return [name for name in columns if columns[name].required and name not in self.defaults]

    @property
    def names_plant(self) -> bool:
        return isinstance(self.source, SitesSource) and self.source.plant is not None

    def fault(self, rule: str, expected: str, **details: Any) -> None:
        self.log.add(rule, file=self.path, expected=expected, **details)

    def check_stated_rows(self, read: int) -> None:
        if read < self.stated_rows and not self.log.counts["whole_rows"]:
            expected = f"{self.stated_rows:,} rows, as its last line says, but there are {read:,}"
            self.fault("whole_rows", expected)

    def setting(self, key: str) -> str:
        return f"`{key}` under [feeds.{self.contract.name}]"

    @property
    def footer_advice(self) -> str:
        return f"if the file ends in totals or notes, set {self.setting('footer_rows')}"

    def is_duration(self, name: str) -> bool:
        return name in self.contract.columns and holds_minutes(name)

    def is_lenient(self, name: str) -> bool:
        return name in self.contract.columns and self.contract.columns[name].lenient

    def is_numeric(self, name: str) -> bool:
        column = self.contract.columns.get(name)
        return column.is_numeric if column else name in self.across
