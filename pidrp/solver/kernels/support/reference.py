"""Pass a named tuple of arrays between kernels as one pointer.

Numba passes tuples by value, about eight machine words per array. With thirty arrays in play, that
makes each call slow and the compile several times longer. A reference reads like the tuple itself.
"""

from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

from pidrp.solver.kernels.support.forward_array import ForwardArray

Tuple = TypeVar("Tuple")


def by_reference(fields: Tuple) -> Tuple:
    """Valid until the calling kernel returns. In plain Python, this is the tuple itself."""
    return fields


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> tuple[int, Any]:
        """Return the field's position and type. A nested tuple is a reference too."""
        position = self.target.fields.index(name)
        kind = self.target[position]
        if isinstance(kind, types.Array):
            return position, ForwardArray(kind.dtype, kind.ndim, kind.layout)
        return position, Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@extending.register_model(Reference)
class _Pointer(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.field(name)[1] if name in kind.target.fields else None


@extending.lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _load_field(_context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    position, field_kind = kind.field(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, position)
    return address if isinstance(field_kind, Reference) else builder.load(address)


@extending.type_callable(by_reference)  # type: ignore[untyped-decorator]
def _type_of_reference(_context: Any) -> Any:
    return lambda fields: Reference(fields) if isinstance(fields, types.BaseNamedTuple) else None


@extending.lower_builtin(by_reference, types.BaseNamedTuple)  # type: ignore[untyped-decorator]
def _put_on_stack(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])
