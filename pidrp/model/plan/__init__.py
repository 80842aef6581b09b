"""A plan: what to make, what to deliver and how, as Polars tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

import polars as pl

from pidrp.errors import InputError
from pidrp.model.problem import Problem, Rule

_DAY = {"period": pl.Int32, "date": pl.Date}
_TEXT, _WHOLE, _NUMBER = pl.String, pl.Int32, pl.Float64
_STOP = _DAY | {"route_id": _WHOLE, "stop_number": _WHOLE, "site_id": _TEXT}
_PRODUCT = {"product": _TEXT}
# A plan's own timestamps are in its problem's zone.
_MOMENT = pl.Datetime("us", "UTC")

SCHEMAS: dict[str, dict[str, Any]] = {
    "production": _DAY | {"start_date": pl.Date, "quantity": _NUMBER} | _PRODUCT,
    "routes": _DAY
    | {"route_id": _WHOLE, "vehicle_type": _TEXT}
    | dict.fromkeys(["load", "distance", "minutes", "cost"], _NUMBER)
    | {"truck_id": _WHOLE, "trip": _WHOLE}
    | dict.fromkeys(["start_minute", "end_minute", "weight"], _NUMBER),
    "deliveries": _STOP | {"quantity": _NUMBER} | _PRODUCT,
    "inventory": _DAY
    | {"site_id": _TEXT}
    | dict.fromkeys(["opening", "received", "consumed", "closing"], _NUMBER)
    | _PRODUCT
    | {"shortage_risk": _NUMBER},
    "shortages": _DAY
    | {"site_id": _TEXT, "quantity": _NUMBER, "reason": _TEXT, "proven": pl.Boolean}
    | _PRODUCT,
    "exceptions": _DAY
    | {"site_id": _TEXT, "rule": _TEXT, "quantity": _NUMBER, "message": _TEXT}
    | _PRODUCT,
    "costs": {"component": _TEXT, "amount": _NUMBER},
    "stops": _STOP
    | dict.fromkeys(["load", "arrival_minute", "start_minute", "departure_minute"], _NUMBER)
    | dict.fromkeys(["arrival_time", "start_time", "departure_time"], _MOMENT),
    "purchases": _DAY
    | {"order_date": pl.Date, "site_id": _TEXT}
    | _PRODUCT
    | {"quantity": _NUMBER},
    "order_status": dict.fromkeys(["order_id", "site_id", "product"], _TEXT)
    | {"date": pl.Date, "route_id": _WHOLE, "quantity": _NUMBER, "days_late": _WHOLE}
    | {"reason": _TEXT, "kind": _TEXT, "due_date": pl.Date, "latest_date": pl.Date}
    | {"ordered_quantity": _NUMBER, "note": _TEXT, "line": _WHOLE},
}
_COST_RULES = {"orders": Rule.ORDER_LINES, "peak": Rule.PEAK_COST}
COST_COMPONENTS = (
    *("setup", "production", "routing", "holding", "safety_stock", "shortage"),
    *_COST_RULES,
)
CUT_SHORT = (
    "The time limit cut the search off while it was still improving fast, so a longer one is "
    "likely to find a cheaper plan. Raise time_limit under [solver], or --time-limit."
)


@dataclass(frozen=True, kw_only=True)
class SolveRecord:
    """How a plan was found. `trace` is JSON; given back to `solve`, it repeats a timed search."""

    method: str
    seed: int
    workers: int
    iterations: int
    seconds: float
    trace: str = field(repr=False)
    cut_short: bool = False


def cost_components(problem: Problem) -> list[str]:
    """The rows of `costs`. Some are there only for a problem that uses their rule."""
    unused = [name for name, rule in _COST_RULES.items() if not problem.uses(rule)]
    return [name for name in COST_COMPONENTS if name not in unused]


def dated_table(problem: Problem, table: str, rows: Iterable[Sequence[Any]]) -> pl.DataFrame:
    """Build a plan table from rows that start with a day index in place of period and date.

    Columns that the rows leave off at the end are empty, except for a problem's only product.
    """
    dates, schema = problem.dates, SCHEMAS[table]
    only_product = problem.product_ids[0] if problem.n_products == 1 else None
    defaults = [only_product if name == "product" else None for name in schema]
    dated = [(day + 1, dates[day], *rest, *defaults[2 + len(rest) :]) for day, *rest in rows]
    return pl.DataFrame(dated, schema=schema, orient="row")


def _empty(table: str) -> Callable[[], pl.DataFrame]:
    return lambda: pl.DataFrame(schema=SCHEMAS[table])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan:
    """The tables of one plan. `route_id` is unique within the plan, and `period` counts from 1.

    `exceptions` lists the commitments that could not be kept, by `rule`: `firm_order`,
    `frozen_day` or `plant_storage`. To `check` someone else's plan, `deliveries` and `production`
    are enough, with `routes` if there are several vehicle types or a truck makes several trips,
    `purchases` if it buys, and `order_status` if there are order lines to decide on.
    """

    deliveries: pl.DataFrame = field(default_factory=_empty("deliveries"))
    production: pl.DataFrame = field(default_factory=_empty("production"))
    routes: pl.DataFrame = field(default_factory=_empty("routes"))
    inventory: pl.DataFrame = field(default_factory=_empty("inventory"))
    shortages: pl.DataFrame = field(default_factory=_empty("shortages"))
    exceptions: pl.DataFrame = field(default_factory=_empty("exceptions"))
    costs: pl.DataFrame = field(default_factory=_empty("costs"))
    stops: pl.DataFrame = field(default_factory=_empty("stops"))
    purchases: pl.DataFrame = field(default_factory=_empty("purchases"))
    order_status: pl.DataFrame = field(default_factory=_empty("order_status"))
    lower_bound: float | None = None
    notes: tuple[str, ...] = ()
    record: SolveRecord | None = None

    @property
    def total_cost(self) -> float:
        return float(self.costs["amount"].sum())

    @property
    def cut_short(self) -> bool:
        """Whether the time limit ended the search while it was still improving fast."""
        return bool(self.record and self.record.cut_short)

    @property
    def intakes(self) -> pl.DataFrame:
        """The batches and the purchases, with the columns of `production`."""
        if self.purchases.is_empty():
            return self.production
        bought = self.purchases.rename({"order_date": "start_date"}, strict=False)
        bought = bought.drop("site_id", strict=False)
        return pl.concat([self.production, bought], how="diagonal_relaxed")

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        return {name: getattr(self, name) for name in SCHEMAS}

    def write(self, folder: str | PathLike[str]) -> None:
        """Write each table as `<folder>/<table>.parquet`."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in self.tables.items():
            with (Path(folder) / f"{name}.parquet").open("wb") as file:
                table.write_parquet(file)

    @classmethod
    def read(cls, folder: str | PathLike[str]) -> Self:
        """Read the tables that `folder` holds as Parquet or CSV, keeping the plan's own columns."""
        tables: dict[str, Any] = {}
        for name, schema in SCHEMAS.items():
            path = Path(folder) / name
            try:
                if (parquet := path.with_suffix(".parquet")).exists():
                    table = pl.read_parquet(parquet.read_bytes())
                elif (csv := path.with_suffix(".csv")).exists():
                    table = pl.read_csv(csv.read_bytes(), schema_overrides=schema)
                else:
                    continue
                tables[name] = table.select(
                    column if _is_zoned(table[column]) else pl.col(column).cast(kind)
                    for column, kind in schema.items()
                    if column in table
                )
            except pl.exceptions.PolarsError as error:
                raise InputError(f"cannot read the {name} table in {folder}: {error}") from None
        if "deliveries" not in tables:
            raise InputError(f"{folder} holds no deliveries.parquet or deliveries.csv")
        return cls(**tables)

    def __repr__(self) -> str:
        stops = self.stops.height or self.deliveries.height
        return (
            f"Plan(cost {self.total_cost:,.2f}, {self.production.height} batches, "
            f"{self.routes.height} routes, {stops} stops)"
        )


def _is_zoned(column: pl.Series) -> bool:
    return column.name.endswith("_time") and getattr(column.dtype, "time_zone", None) is not None
