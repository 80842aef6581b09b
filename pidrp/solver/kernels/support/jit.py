"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without Numba's reference counting, which would otherwise
# touch every array of a tuple on every call.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
SOURCE_DIGEST = hashlib.sha256(_SOURCES).hexdigest()


class _PackageCache(FunctionCache):  # type: ignore[misc]
    """Numba's own cache stays stale when a callee in another file changes."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), SOURCE_DIGEST


def kernel(function: Function) -> Function:
    """Compiled when another kernel calls it, and plain Python when a test does."""
    # Left unsaid, `forceinline` is inherited from the caller, which doubles the compile time.
    return cast(Function, register_jitable(**OPTIONS, forceinline=False)(function))


def inlined(function: Function) -> Function:
    """A kernel on a hot path that is small, or has a single caller."""
    return cast(Function, register_jitable(**OPTIONS, forceinline=True)(function))


def entry_point(function: Function) -> Function:
    """A kernel that Python calls: cached on disk, and free of the GIL."""
    compiled = numba.njit(**OPTIONS, nogil=True)(function)
    try:
        compiled._cache = _PackageCache(function)
    except RuntimeError:
        return cast(Function, compiled)  # No folder is writable, so each process compiles anew.
    return cast(Function, compiled)
