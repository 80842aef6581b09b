"""The file of scenarios: for each, SQL on the feeds and other settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pidrp.config import Config
from pidrp.config.messages import describe_errors
from pidrp.config.suggestions import suggest_or_list
from pidrp.config.workspace import read_toml
from pidrp.errors import InputError, PidrpError

BASELINE = "Tonight"
SECTIONS = ("plan", "production")
MAX_SCENARIOS = 100


@dataclass(frozen=True)
class Scenario:
    """`settings` holds the keys that differ from `pidrp.toml`, by section."""

    name: str
    sql: str
    settings: dict[str, dict[str, Any]]

    def applied_to(self, config: Config) -> Config:
        changed = config.model_dump(exclude_none=True)
        for section, keys in self.settings.items():
            changed[section] = changed.get(section, {}) | keys
        try:
            return Config.model_validate(changed)
        except ValidationError as error:
            raise InputError("; ".join(describe_errors(error))) from None


def read_scenarios(path: Path, config: Config) -> list[Scenario]:
    content = read_toml(path)
    tables = content.pop("scenarios", None)
    if content or not tables or not isinstance(tables, dict):
        found = f"unknown key {next(iter(content))}; " if content else ""
        raise InputError(f'{path}: {found}expected tables such as [scenarios."One truck fewer"]')
    if len(tables) > MAX_SCENARIOS:
        raise InputError(f"{path} has {len(tables):,} scenarios; the limit is {MAX_SCENARIOS}")
    scenarios = []
    for name, table in tables.items():
        with naming(name, f"{path}, "):
            scenarios.append(_scenario(name, table))
            scenarios[-1].applied_to(config)
    return scenarios


@contextmanager
def naming(name: str, place: str = "") -> Iterator[None]:
    """Say in which scenario an error arose."""
    try:
        yield
    except PidrpError as error:
        error.args = (f'{place}scenario "{name}": {error}',)
        raise


def _scenario(name: str, table: Any) -> Scenario:
    if name == BASELINE or not name.strip():
        raise InputError(f'expected a name other than "{BASELINE}", which is the plan as it stands')
    if not isinstance(table, dict):
        raise InputError(f'expected a table, as in [scenarios."{name}"]')
    settings = dict(table)
    sql = settings.pop("sql", "")
    statements = sql if isinstance(sql, list) else [sql]
    if not all(isinstance(statement, str) for statement in statements):
        raise InputError("sql: expected text in quotes, or a list of such")
    for section, keys in settings.items():
        if section not in SECTIONS or not isinstance(keys, dict):
            hint = suggest_or_list(section, ["sql", *(f"{known}.KEY" for known in SECTIONS)])
            raise InputError(f"unknown key {section}{hint}")
    # The line break ends a comment that would swallow the semicolon.
    return Scenario(name, "\n;\n".join(statements).strip(), settings)
