"""Snapshot the sites that the configuration adds to an export, as one more file of that feed."""

from functools import partial
from pathlib import Path

import pyarrow as pa

from pidrp.config import CONFIG_FILE
from pidrp.config.feeds import SitesSource
from pidrp.config.suggestions import suggest_or_list
from pidrp.errors import InputError
from pidrp.feeds.schema import load_contracts
from pidrp.feeds.sources.databases import NUMBER_OR_TEXT, write_batches
from pidrp.feeds.sources.store import SnapshotFile, keep


def snapshot_added_rows(source: SitesSource, store: Path) -> SnapshotFile:
    columns, rows = load_contracts("feeds")["sites"].columns, source.added_rows
    for name in {name for row in rows for name in row} - columns.keys():
        raise InputError(
            f"unknown key feeds.sites.added_rows.{name}{suggest_or_list(name, columns)}"
        )
    cells = {
        header: pa.array([_cell(row.get(name), column.is_numeric) for row in rows], NUMBER_OR_TEXT)
        for name, column in columns.items()
        if (header := source.columns.get(name, name))
        and (column.required or name in source.columns or any(name in row for row in rows))
    }
    write = partial(write_batches, [pa.record_batch(cells)])
    return keep(store, "sites", f"{CONFIG_FILE}#added_rows", write)


def _cell(text: str | None, is_numeric: bool) -> tuple[str | None, str | None]:
    """A number in TOML has a point, whatever mark the export uses."""
    try:
        return (str(float(text)), None) if is_numeric and text else (None, text)
    except ValueError:
        return None, text
