"""The decorators that make kernels of plain functions.

`NUMBA_DISABLE_JIT=1` leaves them plain, and `NUMBA_BOUNDSCHECK=1` checks every index.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from pidrp.solver.kernels.support.cache import keep_on_disk
from pidrp.solver.kernels.support.compiler import EntryPointCompiler, compile_kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiled when another kernel calls it, and plain Python when a test does."""
    return _register(function, inline=False)


def inlined(function: Function) -> Function:
    """A kernel on a hot path that is small, or has a single caller."""
    return _register(function, inline=True)


def entry_point(function: Function) -> Function:
    """A kernel that Python calls: cached on disk, and free of the GIL."""
    if numba.config.DISABLE_JIT:
        return function
    # Kernels never allocate, so they can do without Numba's reference counting.
    compiled = numba.njit(
        _nrt=False, error_model="numpy", no_cfunc_wrapper=True, nogil=True,
        pipeline_class=EntryPointCompiler,
    )(function)  # fmt: skip
    keep_on_disk(compiled)
    return cast(Function, compiled)


def _register(function: Function, *, inline: bool) -> Function:
    """Numba's own overloads compile again for each constant argument and each kind of caller."""

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        return compile_kernel(function, arguments, inline=inline)

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], _keywords: Any) -> Any:
            return compiled(tuple(map(_widened, arguments))).signature

    def lower_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs([callee.library])
        if numba.config.BOUNDSCHECK:  # the only way in which a kernel can raise
            return context.call_internal(builder, callee.fndesc, signature, values)
        return context.call_internal_no_propagate(builder, callee.fndesc, signature, values)[1]

    infer_global(function, types.Function(Call))
    lower_builtin(function, types.VarArg(types.Any))(lower_call)
    return function


def _widened(kind: Any) -> Any:
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)
