"""Sixteen single-precision numbers that a kernel handles as one, each the figure of another demand.

LLVM maps them onto whatever vector registers the processor has. Numba's own vectoriser gives up on loops this short.
They have `+`, `-`, `*`, `min` and `max`, lane by lane. An array of them has a row for each, and rows are not checked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from app.graph.kernel import inline_kernel

WIDTH = 16
Rows = NDArray[np.float32]

_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)


class _LanesType(numba.types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def new_rows(count: int, value: float = 0.0) -> Rows:
    """Allocate rows that each fill one cache line."""
    spare = np.full((count + 1) * WIDTH, value, np.float32)
    start = -spare.ctypes.data // 4 % WIDTH
    return spare[start : start + count * WIDTH].reshape(count, WIDTH)


def _define(operation: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    type_callable(operation)(lambda context: lambda a, b: _LANES if a == b == _LANES else None)
    lower_builtin(operation, _LANES, _LANES)(lambda context, builder, signature, values: build(builder, *values))


_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [values[1]])


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes))


@intrinsic  # type: ignore[untyped-decorator]
def load(typing: Any, rows: Any, row: Any) -> Any:
    return _LANES(rows, numba.int64), lambda *call: call[1].load(_row(*call), align=4)


@intrinsic  # type: ignore[untyped-decorator]
def store(typing: Any, rows: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=4)

    return numba.void(rows, numba.int64, lanes), generate


@intrinsic  # type: ignore[untyped-decorator]
def every(typing: Any, number: Any) -> Any:
    """Return a number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _shuffled(builder, builder.insert_element(_VECTOR(None), values[0], _INDEX(0)), [0] * WIDTH)

    return _LANES(numba.float32), generate


@intrinsic  # type: ignore[untyped-decorator]
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _LANES(a, b, then, otherwise), generate


@intrinsic  # type: ignore[untyped-decorator]
def any_less(typing: Any, a: Any, b: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.is_not_null(builder, builder.bitcast(builder.fcmp_ordered("<", *values), ir.IntType(WIDTH)))

    return numba.boolean(a, b), generate


@intrinsic  # type: ignore[untyped-decorator]
def total(typing: Any, lanes: Any) -> Any:
    """Add up the lanes, in pairs."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        while half := vector.type.count // 2:
            vector = builder.fadd(*(_shuffled(builder, vector, list(range(i, i + half))) for i in (0, half)))
        return builder.extract_element(vector, _INDEX(0))

    return numba.float32(lanes), generate


@inline_kernel
def fill(rows: Rows, count: int, value: float) -> None:
    for row in range(count):
        store(rows, row, every(value))
