"""The `[feeds]` section: where each feed is, and how it is written."""

import datetime as dt
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pidrp.config.address import Address
from pidrp.config.section import Section


def _date_format(pattern: str) -> str:
    day = dt.datetime(2027, 3, 8, tzinfo=dt.UTC)
    try:
        if dt.datetime.strptime(day.strftime(pattern), pattern).date() == day.date():
            return pattern
    except (ValueError, re.error):
        pass
    raise ValueError('expected a format with a day, a month and a year, such as "%d/%m/%Y"')


def _encoding(name: str) -> str:
    try:
        "text".encode(name)
    except (LookupError, ValueError):
        raise ValueError('expected the name of a text encoding, such as "cp1250"') from None
    return name


def _as_id(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _as_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float | dt.date | dt.time):
        return str(value)
    return ", ".join(map(str, value)) if isinstance(value, list) else value


# A TOML value, as the text that a feed's cell would hold.
Cell = Annotated[str, BeforeValidator(_as_cell)]


class Formats(Section):
    date_format: Annotated[str, AfterValidator(_date_format)] | None = None
    decimal_mark: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None


class FeedSource(Formats):
    path: Address
    table: str | None = None
    query: str | None = Field(default=None, min_length=1)
    joined_files: list[Annotated[str, Field(pattern=r"^[^\x00]+$")]] = Field(default=[])
    sheet: str | None = None
    columns: dict[str, str] = Field(default={})
    defaults: dict[str, Cell] = Field(default={})
    footer_rows: int = Field(default=0, ge=0, le=100)

    @property
    def has_transactions(self) -> bool:
        return False

    @model_validator(mode="before")
    @classmethod
    def _accept_bare_path(cls, value: Any) -> Any:
        if not isinstance(value, str | dict):
            raise ValueError("expected a path in quotes, or a table that has a path")
        return {"path": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _table_or_query(self) -> Self:
        if self.table is not None and self.query is not None:
            raise ValueError("expected `table` or `query`, but not both")
        if self.joined_files and self.query is None:
            raise ValueError("expected a `query` that reads the `joined_files`")
        if self.joined_files and any("://" in path for path in [self.path, *self.joined_files]):
            raise ValueError(
                "expected `joined_files` and `path` on this machine; in a bucket, let the pattern "
                "of `path` take in all the files"
            )
        return self


class SitesSource(FeedSource):
    plant: Annotated[str, BeforeValidator(_as_id), Field(min_length=1)] | None = None
    added_rows: list[dict[str, Cell]] = Field(default=[])


class QuantitySource(FeedSource):
    rows: Literal["daily", "transactions"] = "daily"

    @property
    def has_transactions(self) -> bool:
        return self.rows == "transactions"


class InventorySource(QuantitySource):
    missing_is_zero: bool = False
    estimate_missing: bool = False


class DemandSource(QuantitySource):
    missing_is_zero: bool = False

    @property
    def is_sparse(self) -> bool:
        """Whether a day without a row had no demand."""
        return self.missing_is_zero or self.has_transactions


class FeedsConfig(Formats):
    sites: SitesSource
    demand: DemandSource | None = None
    inventory: InventorySource | None = None
    fleet: FeedSource
    distances: FeedSource | None = None
    closures: FeedSource | None = None
    fleet_days: FeedSource | None = None
    production_days: FeedSource | None = None
    receipts: QuantitySource | None = None
    orders: QuantitySource | None = None
    products: FeedSource | None = None
    site_products: FeedSource | None = None
    windows: FeedSource | None = None

    @model_validator(mode="after")
    def _something_to_plan(self) -> Self:
        needed = ["demand", "inventory"] if self.demand or not self.orders else []
        if lacking := [f"feeds.{feed} is missing" for feed in needed if not getattr(self, feed)]:
            raise ValueError(
                f"{' and '.join(lacking)}; only a workspace whose customers have nothing but "
                "`extra` orders can leave out demand and inventory"
            )
        return self

    @property
    def has_sparse_demand(self) -> bool:
        return self.demand is not None and self.demand.is_sparse

    @property
    def sources(self) -> dict[str, FeedSource]:
        """The feeds in use, each with the section's formats where it states none of its own."""
        return {
            feed: source.model_copy(
                update={k: getattr(source, k) or getattr(self, k) for k in Formats.model_fields}
            )
            for feed, source in self
            if isinstance(source, FeedSource)
        }
