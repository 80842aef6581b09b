"""A folder with `pidrp.toml`, the feeds and the warehouse."""

import codecs
import datetime as dt
import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pydantic import ValidationError

from pidrp.config.messages import describe_errors
from pidrp.config.schema import Config
from pidrp.errors import InputError
from pidrp.model.settings import SolverSettings

CONFIG_FILE = "pidrp.toml"
MAX_CONFIG_BYTES = 1_000_000


@dataclass(frozen=True)
class Workspace:
    folder: Path
    config: Config

    @property
    def warehouse(self) -> Path:
        return self.folder / "warehouse"

    @property
    def timezone(self) -> ZoneInfo:
        return ZoneInfo(self.config.plan.timezone)

    def today(self) -> dt.date:
        return dt.datetime.now(self.timezone).date()

    def solver_settings(self, **flags: Any) -> SolverSettings:
        """Lay the flags that are not None over `[solver]`."""
        given = {name: value for name, value in flags.items() if value is not None}
        # A limit given as a flag replaces both limits of the file. Otherwise `--iterations` could
        # be cut short by the clock, and would not repeat.
        limits = {"time_limit", "iterations"}
        stated = self.config.solver.model_dump(exclude=limits if limits & set(given) else None)
        return SolverSettings(**stated | given)


def load_workspace(folder: str | os.PathLike[str]) -> Workspace:
    """Read a workspace's configuration, or raise an InputError that lists every mistake in it."""
    path = Path(folder) / CONFIG_FILE
    if not os.path.lexists(path):
        raise InputError(
            f"{path.parent} is not a workspace: it has no {CONFIG_FILE}. `pidrp init` makes one."
        )
    try:
        config = Config.model_validate(read_toml(path))
    except ValidationError as error:
        lines = describe_errors(error)
        separator = "\n  " if len(lines) > 1 else " "
        raise InputError(separator.join([f"{path}:", *lines])) from None
    return Workspace(Path(folder).resolve(), config)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_config_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}{_toml_hint(str(error))}") from None


def read_config_text(path: Path, errors: str = "strict") -> str:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_CONFIG_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > MAX_CONFIG_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_CONFIG_BYTES:,} bytes")

    # Notepad and PowerShell write byte-order marks, which TOML itself does not allow.
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return re.sub(
            r"\r+\n?", "\n", content.decode("utf-16" if is_utf16 else "utf-8-sig", errors)
        )
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not UTF-8; save the file as UTF-8") from None


def _toml_hint(message: str) -> str:
    if "Unescaped" in message or "hex value" in message:
        return ". Write a Windows path with / or in 'single quotes'."
    if "overwrite" in message:
        return ". A key is set twice; a feed with its own [feeds.NAME] table has its path there."
    return ""
