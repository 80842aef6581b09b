"""Fill in what a feed's settings say in place of the file: `defaults`, and the `plant`."""

from unicodedata import normalize

import polars as pl

from pidrp.config.feeds import FeedSource, SitesSource
from pidrp.config.suggestions import suggest_or_list
from pidrp.errors import InputError
from pidrp.feeds.readers.context import NATIVE, UNIT_SETTING, ReadContext
from pidrp.feeds.schema import Contract, holds_minutes
from pidrp.feeds.spellings.durations import read_minutes

# As the default of a date: the rows are taken to be tonight's.
PLAN_DATE = "plan_date"


def check_settings(contract: Contract, source: FeedSource) -> None:
    section = f"feeds.{contract.name}"
    extra = {UNIT_SETTING} if contract.adds_up else set()
    for key, names in {"columns": source.columns, "defaults": source.defaults}.items():
        for name in names.keys() - contract.columns - (extra if key == "columns" else set()):
            raise InputError(
                f"unknown key {section}.{key}.{name}{suggest_or_list(name, contract.columns)} "
                "(our name goes on the left, yours on the right)"
            )
    for name, column in contract.columns.items():
        if column.required and source.columns.get(name) == "" and name not in source.defaults:
            raise InputError(f"{section}.columns.{name} is empty, but the column is required")
    for name, text in source.defaults.items():
        try:
            if contract.columns[name].is_numeric:
                _number(name, text)
        except ValueError:
            raise InputError(f"{section}.defaults.{name} is {text!r}; expected a number") from None


def _number(name: str, text: str) -> float:
    minutes = read_minutes(pl.Series([text])).item() if holds_minutes(name) else None
    return float(text if minutes is None else minutes)


def with_defaults(batch: pl.DataFrame, context: ReadContext) -> pl.DataFrame:
    if batch.is_empty():
        return batch
    for name, text in context.defaults.items():
        cells = batch.get_column(
            name, default=pl.repeat(None, len(batch), dtype=pl.String, eager=True)
        )
        batch = batch.with_columns(cells.fill_null(text).alias(name))
        if context.contract.columns[name].is_numeric:
            # A number in TOML has a point, whatever mark the file uses.
            given = pl.col(name + NATIVE) if name + NATIVE in batch else None
            number = pl.when(cells.is_null()).then(_number(name, text)).otherwise(given)
            batch = batch.with_columns(number.alias(name + NATIVE))
    if "date" in batch:
        is_tonight = pl.col("date") == PLAN_DATE
        batch = batch.with_columns(
            date=pl.when(~is_tonight).then("date"), _on_plan_date=pl.when(is_tonight).then(True)
        )
    source = context.source
    if isinstance(source, SitesSource) and source.plant and "site_id" in batch:
        is_plant = pl.col("site_id").str.normalize("NFC") == normalize("NFC", source.plant)
        batch = batch.with_columns(kind=pl.when(is_plant).then(pl.lit("plant")).otherwise("kind"))
    return batch
