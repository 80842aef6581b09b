"""Fill the HTML templates, and save what comes out."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pidrp.errors import InputError
from pidrp.report import wording
from pidrp.warehouse.files import write_atomically

FILTERS = (
    *("number", "money", "percent", "counted", "quantity"),
    *("duration", "window", "day", "full_day"),
)


def render(template: str, **values: Any) -> bytes:
    return _environment().get_template(template).render(values).encode(errors="replace")


def save(path: Path, content: bytes) -> None:
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    try:
        write_atomically(path, content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _embedded(package: str, path: str) -> str:
    return files(package).joinpath(path).read_text(encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pidrp.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.globals["embedded"] = _embedded
    environment.filters |= {name: getattr(wording, name) for name in FILTERS}
    return environment
