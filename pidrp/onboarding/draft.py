"""A `pidrp.toml` in the making, with the reason for each setting that was assumed."""

import json
import tomllib
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pidrp.config import Config
from pidrp.config.text import printable

_PREFACE = """\
# Written by `pidrp init --from`. Look over what is marked "assumed", and set what is marked "EDIT".
# Paths are relative to this folder. Check your changes with `pidrp validate`."""
_SECTION_ORDER = ("plan", "production", "forecast", "feeds", "contracts", "solver")
_COMMENT_COLUMN = 34


@dataclass
class Draft:
    """Keys are dotted, as in `set("feeds.sites", "defaults.holding_cost", 0.02)`."""

    folder: Path
    assumed: list[str] = field(default_factory=list)
    to_edit: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    # The files to write beside it, by their path in the workspace.
    files: dict[str, bytes] = field(default_factory=dict)
    _lines: defaultdict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))

    def set(self, section: str, key: str, value: Any, comment: str = "") -> None:
        line = f"{key} = {_as_toml(value)}"
        remark = f"{line:{_COMMENT_COLUMN}}  # {printable(comment)}"
        self._lines[section][key] = remark if comment else line

    def has(self, section: str) -> bool:
        return section in self._lines

    def set_query(self, section: str, sql: str) -> None:
        self.set(section, "query", sql)
        if "'''" not in sql and sql.replace("\n", "").isprintable():
            self._lines[section]["query"] = f"query = '''\n{sql}\n'''"

    def assume(self, section: str, key: str, value: Any, why: str) -> None:
        self.set(section, key, value, f"assumed: {why}")
        self.note(section.removeprefix("feeds."), why)

    def note(self, topic: str, *assumptions: str) -> None:
        self.assumed += [f"{topic}: {text}" for text in assumptions]

    def leave_to_edit(self, section: str, key: str, value: Any, meaning: str) -> None:
        self.set(section, key, value, f"EDIT: {meaning}")
        self.to_edit.append(f"pidrp.toml, [{section}] {key} = {value}: {meaning}")

    @property
    def text(self) -> str:
        sections = sorted(self._lines, key=lambda name: _SECTION_ORDER.index(name.split(".")[0]))
        parts = ("\n".join([f"[{name}]", *self._section(name)]) for name in sections)
        return "\n\n".join([_PREFACE, *parts]) + "\n"

    def _section(self, name: str) -> list[str]:
        lines = self._lines[name]
        return [lines[key] for key in sorted(lines, key=lambda k: (k != "path", k == "query"))]

    @property
    def config(self) -> Config:
        return Config.model_validate(tomllib.loads(self.text))


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_as_toml(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
