"""Keep compiled entry points on disk, for as long as no kernel changes."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from numba.misc.appdirs import AppDirs

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
# Numba's own cache stays stale when a callee in another file changes.
SOURCE_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:16]


class _UserFolder(caching.UserWideCacheLocator):  # type: ignore[misc]
    """Installs of the same kernels share one folder, and none needs to be writable itself."""

    def get_cache_path(self) -> str:
        root = numba.config.CACHE_DIR or AppDirs("numba", appauthor=False).user_cache_dir
        return str(Path(root) / f"pidrp-{SOURCE_DIGEST}")


class _PackageFolder(caching.InTreeCacheLocator):  # type: ignore[misc]
    """For a user without a home."""

    def get_cache_path(self) -> str:
        return str(Path(super().get_cache_path()) / SOURCE_DIGEST)


class _Files(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_UserFolder, _PackageFolder)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Files


def keep_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError):  # No folder is writable, so each process compiles anew.
        dispatcher._cache = _Cache(dispatcher.py_func)
