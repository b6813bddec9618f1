"""Vector instructions and prefetching, which Numba does not choose for rows read at random.

A table is a C-contiguous matrix of float32. `width` must be a constant.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_INT = ir.IntType(32)


def _address(context: Any, builder: Any, kind: Any, array: Any, *index: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, view, list(index))


def _as_vector(builder: Any, address: Any, width: int) -> Any:
    return builder.bitcast(address, ir.VectorType(ir.FloatType(), width).as_pointer())


def _prefetch(builder: Any, address: Any) -> None:
    byte = ir.IntType(8).as_pointer()
    kind = ir.FunctionType(ir.VoidType(), [byte, _INT, _INT, _INT])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(
        function, [builder.bitcast(address, byte), _INT(0), _INT(3), _INT(1)]
    )  # data, to read


@intrinsic(prefer_literal=True)
def sum_rows(
    _: Any,
    out: Any,
    table: Any,
    column: Any,
    rows: Any,
    first: Any,
    count: Any,
    coming: Any,
    width: Any,
) -> Any:
    """Columns of `out[0]` become the sum of `table[rows[first : first + count]]`, in a register.

    As many rows from `rows[coming]` on are prefetched meanwhile.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        sums, weights, at, numbers, start, length, ahead, _ = values
        size, index = width.literal_value, context.get_value_type(types.intp)
        total = cgutils.alloca_once_value(builder, ir.VectorType(ir.FloatType(), size)(None))

        def row(base: Any, step: Any) -> Any:
            number = builder.load(
                _address(context, builder, rows, numbers, builder.add(base, step))
            )
            return _address(context, builder, table, weights, builder.sext(number, index), at)

        with cgutils.for_range(builder, length) as loop:
            _prefetch(builder, row(ahead, loop.index))
            vector = builder.load(_as_vector(builder, row(start, loop.index), size), align=4)
            builder.store(builder.fadd(builder.load(total), vector), total)
        target = _as_vector(builder, _address(context, builder, out, sums, index(0), at), size)
        builder.store(builder.load(total), target, align=4)

    whole = types.intp
    return types.void(out, table, whole, rows, whole, whole, whole, width), generate


@intrinsic
def prefetch(_: Any, table: Any, row: Any, column: Any) -> Any:
    """Ask for the cache line of `table[row, column]`, without waiting for it."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
        _prefetch(builder, _address(context, builder, table, *values))

    return types.void(table, types.intp, types.intp), generate


def _in_place(operation: str) -> Any:
    """`a[i, j : j + width] <operation>= b[k, m : m + width]`, as one instruction."""

    def typer(_: Any, a: Any, i: Any, j: Any, b: Any, k: Any, m: Any, width: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> None:
            target, source = (
                _as_vector(builder, _address(context, builder, kind, *place), width.literal_value)
                for kind, place in ((a, values[:3]), (b, values[3:6]))
            )
            loaded = (builder.load(address, align=4) for address in (target, source))
            builder.store(getattr(builder, operation)(*loaded), target, align=4)

        return types.void(a, types.intp, types.intp, b, types.intp, types.intp, width), generate

    return intrinsic(prefer_literal=True)(typer)


add_to, multiply_by = _in_place("fadd"), _in_place("fmul")
