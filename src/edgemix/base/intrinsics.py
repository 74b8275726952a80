"""Machine operations that numba does not offer. They work only inside kernels."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if signature.args[0].ndim == 1 and signature.args[0].layout == "C":  # This saves a product.
        return builder.bitcast(builder.gep(array.data, [index]), cgutils.voidptr_t)
    stride = builder.extract_value(array.strides, 0)
    return cgutils.pointer_add(builder, array.data, builder.mul(index, stride), cgutils.voidptr_t)


def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache. An index out of range is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        read, keep, data = flag(0), flag(3), flag(1)
        builder.call(function, [address, read, keep, data])
        return context.get_dummy_value()

    return types.void(array, index), generate


def _load_eight(typing_context: Any, array: Any, index: Any) -> Any:
    """The eight bytes from `array[index]` on, as one uint64. The caller pads the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, ir.IntType(64).as_pointer()), align=1)

    return types.uint64(array, index), generate


prefetch: Any = intrinsic(_prefetch)
load_eight: Any = intrinsic(_load_eight)
