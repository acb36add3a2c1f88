"""Ask the processor to fetch memory before it is needed. That changes no result."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from modalshift.solvers.jit import IS_INTERPRETED

#: LLVM's arguments after the address: to be read, kept in every cache, and data rather than code.
_HINTS = (0, 3, 1)


def _compile_prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """The signature of `prefetch` for these types, and what generates its one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        rows = context.make_array(array)(context, builder, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(rows.strides, 0))
        address = builder.gep(builder.bitcast(rows.data, cgutils.voidptr_t), [offset])
        hints = [cgutils.int32_t(hint) for hint in _HINTS]
        kind = ir.FunctionType(ir.VoidType(), [address.type] + [hint.type for hint in hints])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *hints])

    return types.void(array, types.intp), generate


#: In compiled code, ``prefetch(array, row)`` starts to fetch that row, and does not wait for it.
prefetch: Callable[..., None] = (
    (lambda array, row: None) if IS_INTERPRETED else intrinsic(_compile_prefetch)
)
