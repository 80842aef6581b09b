"""Which code and which libraries made a plan."""

import hashlib
import json
import platform
import subprocess
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import pidrp
from pidrp.bundled import bundled_path

LIBRARIES = ("duckdb", "great-expectations", "numba", "numpy", "ortools", "polars", "prefect")
PACKAGE = Path(pidrp.__file__).resolve().parent


@cache
def versions() -> dict[str, str | None]:
    return {
        "pidrp": pidrp.__version__,
        "commit": _commit(),
        "source_sha256": _source_hash(),
        "python": platform.python_version(),
        **{name: metadata.version(name) for name in LIBRARIES},
    }


def changed_versions(then: Mapping[str, str | None]) -> list[tuple[str, str | None, str | None]]:
    """The name, the stored version and today's, of whatever differs."""
    return [
        (name, then.get(name), now) for name, now in versions().items() if then.get(name) != now
    ]


def other_maker(then: Mapping[str, str | None]) -> str | None:
    """Say which other version of pidrp stored `then`; None if it was this very code."""
    now = versions()
    if then.get("pidrp") != now["pidrp"]:
        return (
            f"It was made by another version: pidrp {then.get('pidrp')}, "
            f"and this is {now['pidrp']}."
        )
    if then.get("source_sha256") != now["source_sha256"]:
        return f"It was made by another version of the source of pidrp {now['pidrp']}."
    return None


def _commit() -> str | None:
    with suppress(OSError, subprocess.SubprocessError, metadata.PackageNotFoundError, KeyError):
        if (PACKAGE.parent / ".git").exists():
            command = ["git", "-C", str(PACKAGE), "rev-parse", "HEAD"]
            return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
        origin = metadata.distribution("pidrp").read_text("direct_url.json") or "{}"
        return str(json.loads(origin)["vcs_info"]["commit_id"])
    return None


def _source_hash() -> str:
    """Unlike the commit, this is known for a wheel and tells when a checkout was edited."""
    shipped = [bundled_path(folder) for folder in ("flows", "sql", "data_contracts")]
    digest = hashlib.sha256()
    for root in (PACKAGE, *shipped):
        for path in sorted(root.rglob("*")):
            bundled_twice = "_bundled" in path.relative_to(root).parts
            if path.suffix in (".py", ".sql", ".yaml") and not bundled_twice:
                digest.update(path.read_bytes())
    return digest.hexdigest()
