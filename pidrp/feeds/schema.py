"""The files of `data_contracts/`: each column's name, type and rules, written once."""

from functools import cache
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict

from pidrp.bundled import bundled_path
from pidrp.model.arrays import MAX_VALUE

ColumnType = Literal["text", "number", "whole", "date", "choice", "weekdays", "boolean"]


class Column(BaseModel):
    """`aliases` are other headers that mean this column. Numbers lie from `min` to `max`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    type: ColumnType
    description: str
    required: bool = True
    min: float = 0
    max: float = MAX_VALUE
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.type in ("number", "whole")


class Rule(BaseModel):
    """A Great Expectations expectation; keys beyond these are its arguments.

    `rows` names a query in `sql/staging/checks/` to check in place of the feed itself, and `needs`
    the other feeds that it reads. A fault shows the column `show`, and says `expected`, in which
    `$name` stands for an argument or a value of the row. A workspace cannot change a `fixed` rule,
    because no problem could be built from feeds that break it.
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
    def columns(self) -> list[str]:
        """The columns that the expectation reads."""
        single = [self.arguments.get(key) for key in ("column", "column_A", "column_B")]
        return [name for name in (*single, *self.arguments.get("column_list", ())) if name]


class Contract(BaseModel):
    """`key` lists the columns that tell rows apart; `volume` is SQL for the feed's total."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str
    description: str
    columns: dict[str, Column]
    key: tuple[str, ...] = ()
    volume: str | None = None
    rules: dict[str, Rule] = {}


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
