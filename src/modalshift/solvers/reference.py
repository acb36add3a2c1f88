"""Hand a named tuple of arrays to compiled functions by its address.

By value, every call spells out seven fields for each array, which doubles the time to compile.
"""

# numba's extension interface has no annotations.
# mypy: disable-error-code="assignment, attr-defined, no-untyped-call, override, untyped-decorator"

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Value = TypeVar("Value")


class Reference(types.Type):
    """The address of a named tuple, on the stack of the function that took it."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def key(self) -> Any:
        """What makes two such types the same."""
        return self.target

    @property
    def mangling_args(self) -> Any:
        """A short name in compiled symbols."""
        return f"ref{self._code}", ()


register_model(Reference)(models.OpaqueModel)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.target.types[reference.target.fields.index(name)]


@lower_getattr_generic(Reference)
def _load(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    whole = builder.bitcast(address, context.get_value_type(reference.target).as_pointer())
    field = cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name))
    return builder.load(field)


@intrinsic
def _by_reference(_: Any, value: Any) -> Any:
    def store(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return Reference(value)(value), store


#: In compiled code only: something with the same fields, valid until the caller returns.
by_reference: Callable[[Value], Value] = _by_reference
