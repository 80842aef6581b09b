"""Keep compiled entry points on disk, for as long as no kernel changes."""

import ast
import hashlib
import os
import re
import stat
import tempfile
from contextlib import suppress
from inspect import ismodule
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numba
from numba.core import caching
from numba.misc.appdirs import AppDirs

_OUTSIDE_IMPORT = re.compile(r"^from pidrp\.(?!solver\.kernels\.)\S+ import (?:\([^)]*\)|.*)", re.M)


def source_digest(folder: Path) -> str:
    """Of all that is compiled in. Numba's own cache stays stale when another file changes."""
    sources = "".join(path.read_text("utf-8") for path in sorted(folder.rglob("*.py")))
    constants = []
    for line in _OUTSIDE_IMPORT.findall(sources):
        [statement] = ast.parse(line).body
        assert isinstance(statement, ast.ImportFrom)
        for name in statement.names:
            value = resolve_name(f"{statement.module}.{name.name}")
            if ismodule(value):
                value = {key: each for key, each in vars(value).items() if not key.startswith("__")}
            constants.append(value)
    # Only a plain value reads back as it was written. A function's text would go unseen.
    assert ast.literal_eval(repr(constants)) == constants
    compiled_in = sources, constants, bool(numba.config.BOUNDSCHECK)
    return hashlib.sha256(repr(compiled_in).encode()).hexdigest()[:16]


SOURCE_DIGEST = source_digest(Path(__file__).parents[1])


class _UserFolder(caching.UserWideCacheLocator):  # type: ignore[misc]
    """Installs of the same kernels share one folder, and none needs to be writable itself."""

    def get_cache_path(self) -> str:
        root = numba.config.CACHE_DIR or AppDirs("numba", appauthor=False).user_cache_dir
        return str(Path(root) / f"pidrp-{SOURCE_DIGEST}")


class _PackageFolder(caching.InTreeCacheLocator):  # type: ignore[misc]
    """For a user without a home."""

    def get_cache_path(self) -> str:
        return str(Path(super().get_cache_path()) / SOURCE_DIGEST)


class _TemporaryFolder(_UserFolder):
    """For a user without a home, where the package is read-only too."""

    def get_cache_path(self) -> str:
        return str(Path(tempfile.gettempdir()) / f"pidrp-{_user_id()}-{SOURCE_DIGEST}")

    def ensure_cache_path(self) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(mode=0o700, exist_ok=True)
        # What is loaded from here is run, so nobody else may have put it there.
        found = folder.lstat()
        if found.st_uid != _user_id() or found.st_mode != stat.S_IFDIR | 0o700:
            raise PermissionError(folder)
        super().ensure_cache_path()


def _user_id() -> int:
    return os.getuid() if hasattr(os, "getuid") else 0


class _Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_UserFolder, _PackageFolder, _TemporaryFolder)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files


def keep_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError):  # No folder is writable, so each process compiles anew.
        dispatcher._cache = _Cache(dispatcher.py_func)
