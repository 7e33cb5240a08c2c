"""`np.empty`, `np.zeros` and `np.full` for kernels, as a few instructions each.

Numba compiles up to three functions for each kind of array that these make.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.npydecl import parse_dtype, parse_shape
from numba.extending import intrinsic

_ALIGNMENT = 32
_OMITTED = types.Omitted(None)


@intrinsic
def _empty(_: Any, shape: Any, dtype: Any = _OMITTED) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _new_array(context, builder, signature, args[0])._getvalue()

    return _array_type(shape, dtype, types.float64)(shape, dtype), generate


@intrinsic
def _zeros(_: Any, shape: Any, dtype: Any = _OMITTED) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = _new_array(context, builder, signature, args[0])
        n_bytes = builder.mul(array.nitems, array.itemsize)
        cgutils.memset(builder, array.data, n_bytes, 0)
        return array._getvalue()

    return _array_type(shape, dtype, types.float64)(shape, dtype), generate


@intrinsic
def _full(_: Any, shape: Any, fill_value: Any, dtype: Any = _OMITTED) -> Any:
    kind = _array_type(shape, dtype, types.unliteral(fill_value))

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array = _new_array(context, builder, signature, args[0])
        value = context.cast(builder, args[1], fill_value, kind.dtype)
        with cgutils.for_range(builder, array.nitems) as loop:
            entry = builder.gep(array.data, [loop.index])
            context.pack_value(builder, kind.dtype, value, entry)
        return array._getvalue()

    return kind(shape, fill_value, dtype), generate


ALLOCATORS = {"empty": _empty, "zeros": _zeros, "full": _full}


def _array_type(shape: Any, dtype: Any, default: Any) -> Any:
    entries = default if dtype == _OMITTED else parse_dtype(dtype)
    return types.Array(entries, parse_shape(shape), "C")


def _new_array(context: Any, builder: Any, signature: Any, shape: Any) -> Any:
    kind, shape_type = signature.return_type, signature.args[0]
    if isinstance(shape_type, types.Integer):
        given = [(shape, shape_type)]
    else:
        given = list(zip(cgutils.unpack_tuple(builder, shape), shape_type, strict=True))
    lengths = [context.cast(builder, *each, types.intp) for each in given]
    entry = context.get_data_type(kind.dtype)
    itemsize = cgutils.intp_t(context.get_abi_sizeof(entry))
    # A size that is negative or overflows becomes one that no system grants.
    n_bytes, too_many = itemsize, cgutils.intp_t(types.intp.maxval)
    strides: list[Any] = []
    for length in reversed(lengths):
        strides.insert(0, n_bytes)
        product, overflows = cgutils.unpack_tuple(
            builder, builder.umul_with_overflow(n_bytes, length), 2
        )
        invalid = builder.or_(overflows, cgutils.is_neg_int(builder, product))
        n_bytes = builder.select(invalid, too_many, product)
    memory = context.nrt.meminfo_alloc_aligned(builder, n_bytes, _ALIGNMENT)
    data = context.nrt.meminfo_data(builder, memory)
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.bitcast(data, entry.as_pointer()),
        shape=lengths,
        strides=strides,
        itemsize=itemsize,
        meminfo=memory,
    )
    return array
