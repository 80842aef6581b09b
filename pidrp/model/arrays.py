"""Turn what a caller gives into checked, read-only arrays."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pidrp.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Array = TypeVar("Array", bound=NDArray[Any])

MAX_VALUE = 1e12
MAX_DECIMALS = 6
_LARGEST_ACCEPTED = ContextVar("largest_accepted", default=MAX_VALUE)


@contextmanager
def sums_accepted() -> Iterator[None]:
    """For problems derived from an accepted one, whose stock may add up to more than any input."""
    token = _LARGEST_ACCEPTED.set(sys.float_info.max)
    try:
        yield
    finally:
        _LARGEST_ACCEPTED.reset(token)


def as_numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from None


def checked_array(
    name: str,
    values: ArrayLike,
    shape: tuple[int, ...],
    *,
    allow_infinite: bool = False,
    allow_missing: bool = False,
) -> Floats:
    """Stretch non-negative `values` to `shape`. A vector given for a table is one value per row."""
    array = as_numbers(name, values)
    given_shape = array.shape
    if array.ndim == 1 and len(shape) == 2:
        array = array[:, None]
    if given_shape not in ((), shape[:1], shape):
        raise InputError(f"{name} has shape {given_shape}; expected {shape} or a single number")

    valid = (array >= 0) & (array <= _LARGEST_ACCEPTED.get())
    valid |= allow_infinite & np.isposinf(array)
    valid |= allow_missing & np.isnan(array)
    if not valid.all():
        index = tuple(np.argwhere(~valid)[0].tolist()) if array.ndim else ()
        place = str(list(index[: len(given_shape)])) if index else ""
        raise InputError(f"{name}{place} is {array[index]}; expected 0 to {MAX_VALUE:g}")
    return read_only(np.ascontiguousarray(np.broadcast_to(array, shape)).reshape(shape))


def checked_number(name: str, value: float, *, allow_infinite: bool = False) -> float:
    return float(checked_array(name, value, (), allow_infinite=allow_infinite))


def checked_counts(name: str, values: ArrayLike, shape: tuple[int, ...], least: int = 0) -> Ints:
    array = checked_array(name, values, shape)
    if (array % 1).any():
        raise InputError(f"{name} must be whole, but has {array[array % 1 > 0][0]:g}")
    if (array < least).any():
        raise InputError(f"{name} must be at least {least}, but has {array.min():g}")
    return array.astype(np.int64)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def condensed(array: NDArray[Any]) -> Any:
    """Undo the stretching of `checked_array`, so that the value also fits another shape."""
    if array.size and (array == array.flat[0]).all():
        return array.flat[0].item()
    return array[:, 0] if array.ndim == 2 and (array == array[:, :1]).all() else array


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0) -> Floats:
    """Divide where `bottom` is positive."""
    top, bottom, otherwise = np.broadcast_arrays(top, bottom, otherwise)
    quotient: Floats = np.divide(top, bottom, out=otherwise.astype(np.float64), where=bottom > 0)
    return quotient
