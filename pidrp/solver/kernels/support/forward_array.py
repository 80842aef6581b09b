"""The kernels' arrays take no negative index, which saves a test on every access."""

import operator
from typing import Any

from numba import config, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model
from numba.np.arrayobj import load_item, store_item


class ForwardArray(types.Array):  # type: ignore[misc]
    def __init__(self, dtype: Any, ndim: int, layout: str) -> None:
        super().__init__(dtype, ndim, layout, name=f"ForwardArray({dtype}, {ndim}, {layout})")


register_model(ForwardArray)(models.ArrayModel)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kind = signature.args[:2]
    parts = [(arguments[1], index_kind)]
    if isinstance(index_kind, types.BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, arguments[1]), index_kind, strict=True))
    if len(parts) != kind.ndim:
        raise TypeError("kernels index single elements, and take no slices")
    index = [context.cast(builder, value, of, types.intp) for value, of in parts]
    array = context.make_array(kind)(context, builder, arguments[0])
    return cgutils.get_item_pointer(
        context, builder, kind, array, index, wraparound=False, boundscheck=bool(config.BOUNDSCHECK)
    )


def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = _address(context, builder, signature, arguments)
    return load_item(context, builder, signature.args[0], address)


def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, _, value_kind = signature.args
    value = context.cast(builder, arguments[2], value_kind, kind.dtype)
    store_item(context, builder, kind, value, _address(context, builder, signature, arguments))
    return context.get_dummy_value()


for _index in types.Integer, types.BaseTuple:
    lower_builtin(operator.getitem, ForwardArray, _index)(_read)
    lower_builtin(operator.setitem, ForwardArray, _index, types.Any)(_write)
