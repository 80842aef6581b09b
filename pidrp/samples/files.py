"""Write a new workspace, never over anything that is there."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pidrp.config import CONFIG_FILE, Workspace, load_workspace
from pidrp.errors import InputError, writing_to
from pidrp.samples.steady import Setting

Rows = Sequence[Mapping[str, Any]]
COMMENT_COLUMN = 32


def as_rows(columns: str, rows: Iterable[Sequence[object]]) -> Rows:
    return [dict(zip(columns.split(), row, strict=True)) for row in rows]


def write_workspace(
    folder: Path, template: Path, feeds: Mapping[str, Rows], settings: Iterable[Setting] = ()
) -> Workspace:
    """Write `template` with `settings` added, and each feed as `feeds/<name>.csv`."""
    contents = {f"feeds/{name}.csv": _as_csv(rows) for name, rows in feeds.items()}
    refuse_existing(folder, [CONFIG_FILE])
    write_files(folder, contents | {CONFIG_FILE: _with_settings(template, settings).encode()})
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


def _with_settings(template: Path, settings: Iterable[Setting]) -> str:
    """Each goes after the keys that its section starts with."""
    lines = template.read_text(encoding="utf-8").splitlines()
    for section, key, value, why in settings:
        header = next(n for n, line in enumerate(lines) if line.startswith(f"[{section}]"))
        end = next(n for n in range(header + 1, len(lines)) if not lines[n][:1].isalpha())
        lines.insert(end, f"{f'{key} = {json.dumps(value)}':{COMMENT_COLUMN - 1}} # {why}")
    return "\n".join(lines) + "\n"


def _as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
