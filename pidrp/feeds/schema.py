"""The files of `data_contracts/`: each column's name, type and rules, written once."""

from functools import cache
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict

from pidrp.bundled import bundled_path
from pidrp.model.arrays import MAX_VALUE

ColumnType = Literal["text", "number", "whole", "date", "time", "choice", "weekdays", "boolean"]


class Column(BaseModel):
    """`aliases` are other headers that mean this column, and `synonyms` other words for a choice.

    Numbers lie from `min` to `max`, or are `infinite`. A required column may have `blank` cells
    only if it says so. A `timed` date may come with a time of day. A `lenient` column is newer than
    some files that have its name and mean something else, so nothing in it rejects a feed. One
    that is `of_stock` is required only of sites that keep stock.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    type: ColumnType
    description: str
    required: bool = True
    min: float = 0
    max: float = MAX_VALUE
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    synonyms: dict[str, tuple[str, ...]] = {}
    blank: bool = False
    infinite: bool = False
    timed: bool = False
    lenient: bool = False
    of_stock: bool = False

    @property
    def needs_value(self) -> bool:
        return self.required and not self.blank

    @property
    def is_numeric(self) -> bool:
        return self.type in ("number", "whole")


def holds_minutes(column: str) -> bool:
    """Such a column also takes durations, such as 0:20."""
    return "minutes" in column


class Rule(BaseModel):
    """A Great Expectations expectation; keys beyond these are its arguments.

    `rows` names a query in `sql/staging/checks/` or `derived.py` to check in place of the feed
    itself, and `needs` the other feeds that it reads. A fault shows the columns `show`, and says
    `expected`, in which `$name` stands for an argument or a value of the row. A workspace cannot
    change a `fixed` rule, because no problem could be built from feeds that break it.
    """

    model_config = ConfigDict(extra="allow", frozen=True)

    expect: str
    severity: Literal["blocking", "warning", "off"] = "blocking"
    expected: str | None = None
    rows: str | None = None
    needs: tuple[str, ...] = ()
    show: str | None = None
    fixed: bool = False

    @property
    def arguments(self) -> dict[str, Any]:
        return self.model_extra or {}

    @property
    def is_about_columns(self) -> bool:
        """Whether it asks which columns there are, and not what they hold."""
        return self.expect.startswith(("expect_table_column", "expect_column_to_exist"))

    @property
    def shown(self) -> list[str]:
        """The columns that a fault shows. A query's others are workings, not in the user's file."""
        return self.show.split(", ") if self.show else [] if self.rows else self.columns

    @property
    def columns(self) -> list[str]:
        """The columns that the expectation reads."""
        single = [self.arguments.get(key) for key in ("column", "column_A", "column_B")]
        return [name for name in (*single, *self.arguments.get("column_list", ())) if name]


class Grid(BaseModel):
    """A feed may come with a column for each value of `across`, whose cells hold `values`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    across: str
    values: str


class Contract(BaseModel):
    """`key` lists the columns that tell rows apart; `volume` is SQL for the feed's total.

    `adds_up` is the column that is summed where the rows are transactions.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    description: str
    columns: dict[str, Column]
    key: tuple[str, ...] = ()
    volume: str | None = None
    adds_up: str | None = None
    grid: Grid | None = None
    rules: dict[str, Rule] = {}

    def without_stock(self) -> "Contract":
        """For a workspace in which no site keeps any."""
        optional = {
            name: column.model_copy(update={"required": False})
            for name, column in self.columns.items()
            if column.of_stock
        }
        return self.model_copy(update={"columns": self.columns | optional})


@cache
def load_contracts(kind: Literal["feeds", "published"]) -> dict[str, Contract]:
    folder = bundled_path("data_contracts", kind)
    # A contract may refer to the anchors of common.yaml, for what several feeds share.
    common = (folder.parent / "common.yaml").read_text("utf-8")
    loader = yaml.CSafeLoader if yaml.__with_libyaml__ else yaml.SafeLoader
    contracts = {}
    for path in sorted(folder.glob("*.yaml")):
        content = yaml.load(common + path.read_text("utf-8"), loader)
        del content["common"]
        contracts[path.stem] = Contract(name=path.stem, **content)
    return contracts
