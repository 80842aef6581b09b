"""Write a new workspace, never over anything that is there."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pidrp.config import CONFIG_FILE, Workspace, load_workspace
from pidrp.errors import InputError, writing_to

Rows = Sequence[Mapping[str, Any]]


def as_rows(columns: str, rows: Iterable[Sequence[object]]) -> Rows:
    return [dict(zip(columns.split(), row, strict=True)) for row in rows]


def write_workspace(folder: Path, template: Path, feeds: Mapping[str, Rows]) -> Workspace:
    """Write the configuration `template`, and each feed as `feeds/<name>.csv`."""
    contents = {f"feeds/{name}.csv": _as_csv(rows) for name, rows in feeds.items()}
    refuse_existing(folder, [CONFIG_FILE])
    write_files(folder, contents | {CONFIG_FILE: template.read_bytes()})
    return load_workspace(folder)


def write_files(folder: Path, contents: Mapping[str, bytes]) -> None:
    refuse_existing(folder, contents)
    with writing_to(folder):
        for name, content in contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def refuse_existing(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder / name} is there already; choose another folder")


def _as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
