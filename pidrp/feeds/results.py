"""What the contracts found: the `contract_results` table, and the same in words."""

import json
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import asdict, dataclass, field
from typing import Literal, Self

import polars as pl

from pidrp.feeds.faults import Fault

Severity = Literal["blocking", "warning"]
CONTRACT_RESULTS_SCHEMA = pl.Schema(
    {
        "feed": pl.String,
        "rule": pl.String,
        "severity": pl.String,
        "passed": pl.Boolean,
        "fault_count": pl.Int64,
        "sample": pl.String,
    }
)


@dataclass(frozen=True)
class FeedStatistics:
    """A feed's size, which the next run compares with its own. Not every feed has a volume.

    `products` has the rows and the volume of each product of the demand.
    """

    rows: int
    volume: float | None
    products: Mapping[str, Sequence[float]] = field(default_factory=dict, compare=False)

    def without(self, products: Set[str]) -> "FeedStatistics":
        if not (sizes := [self.products[name] for name in products if name in self.products]):
            return self
        rows, volume = map(sum, zip(*sizes, strict=True))
        return FeedStatistics(self.rows - int(rows), self.volume and self.volume - volume)


@dataclass(frozen=True)
class RuleResult:
    feed: str
    rule: str
    severity: Severity
    fault_count: int = 0
    sample: tuple[Fault, ...] = ()


@dataclass(frozen=True)
class ValidationReport:
    results: tuple[RuleResult, ...]
    statistics: dict[str, FeedStatistics] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        return not self.failed("blocking")

    def failed(self, severity: Severity) -> list[RuleResult]:
        return [r for r in self.results if r.fault_count and r.severity == severity]

    def fault_count(self, severity: Severity) -> int:
        return sum(result.fault_count for result in self.failed(severity))

    def lines(self, severity: Severity, most_per_rule: int = 10) -> Iterator[str]:
        """Yield a line for each failed rule, and an indented one for each of its first faults."""
        for result in self.failed(severity):
            yield f"{result.feed}: {result.rule} ({severity})"
            shown = result.sample[:most_per_rule]
            yield from (f"  {fault}" for fault in shown)
            if result.fault_count > len(shown):
                yield f"  ... and {result.fault_count - len(shown):,} more"

    @property
    def table(self) -> pl.DataFrame:
        """The `contract_results` table. `sample` is a JSON list of faults."""
        rows = [
            (r.feed, r.rule, r.severity, not r.fault_count, r.fault_count, _as_json(r.sample))
            for r in self.results
        ]
        return pl.DataFrame(rows, schema=CONTRACT_RESULTS_SCHEMA, orient="row")

    @classmethod
    def from_table(cls, table: pl.DataFrame) -> Self:
        columns = table.select("feed", "rule", "severity", "fault_count", "sample")
        return cls(
            tuple(
                RuleResult(feed, rule, severity, count, tuple(Fault(**f) for f in json.loads(text)))
                for feed, rule, severity, count, text in columns.iter_rows()
            )
        )


def _as_json(faults: tuple[Fault, ...]) -> str:
    return json.dumps([asdict(fault) for fault in faults], ensure_ascii=False)
