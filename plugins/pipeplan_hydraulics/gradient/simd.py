"""A number type for numba that holds one value for each of several designs.

It is an LLVM vector, so code written with it is SIMD by construction, on any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from pipeplan_hydraulics import head_loss

WIDTH = 8
_DOUBLES, _WORDS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
_LANE, _FUSE = ir.IntType(32), ("contract",)


class _Vector(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _Vector("lanes"), _Vector("mask")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _LANES else _WORDS)


def _all(value: float, kind: Any = _DOUBLES) -> Any:
    return ir.Constant(kind, [value] * WIDTH)


def _operation(result: Any, build: Callable[..., Any]) -> Callable[..., Any]:
    """The typing and code of an operation in which a plain number stands for that in every lane."""

    def typed(*kinds: Any) -> Any:
        def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def widened(value: Any, kind: Any) -> Any:
                if isinstance(kind, _Vector):
                    return value
                number = context.cast(builder, value, kind, types.float64)
                one = builder.insert_element(_DOUBLES(ir.Undefined), number, _LANE(0))
                return builder.shuffle_vector(one, one, _all(0, ir.VectorType(_LANE, WIDTH)))

            return build(builder, *map(widened, values, kinds))

        return result(*kinds), code

    return typed


def _define(function: Any, result: Any, build: Callable[..., Any], arity: int) -> None:
    typed = _operation(result, build)
    if arity == 1:
        one = intrinsic(lambda context, a: typed(a))
        overload(function)(lambda a: (lambda a: one(a)) if isinstance(a, _Vector) else None)
    elif arity == 2:
        two = intrinsic(lambda context, a, b: typed(a, b))
        overload(function)(lambda a, b: (lambda a, b: two(a, b)) if _LANES in (a, b) else None)
    else:
        three = intrinsic(lambda context, a, b, c: typed(a, b, c))
        overload(function)(lambda a, b, c: lambda a, b, c: three(a, b, c))


def _polynomial(builder: Any, x: Any, function: Any, degree: int, low: float, high: float) -> Any:
    """Within 1e-8 of the function on that range, and far quicker than a call for each lane."""
    fitted = np.polynomial.Chebyshev.interpolate(function, degree, [low, high])
    terms = [_all(float(c)) for c in fitted.convert(kind=np.polynomial.Polynomial).coef]
    while len(terms) > 1:  # Estrin's scheme, whose steps do not wait for each other
        pairs = zip(terms[::2], terms[1::2], strict=False)
        sums = [builder.fadd(a, builder.fmul(b, x, flags=_FUSE), flags=_FUSE) for a, b in pairs]
        terms, x = sums + terms[2 * len(sums) :], builder.fmul(x, x)
    return terms[0]


def _log2(builder: Any, x: Any) -> Any:
    bits = builder.bitcast(x, _WORDS)
    # Put into the low bits of 2^52, the exponent becomes a float without a conversion.
    exponent = builder.or_(builder.lshr(bits, _all(52, _WORDS)), _all(0x433 << 52, _WORDS))
    whole = builder.fsub(builder.bitcast(exponent, _DOUBLES), _all(2.0**52 + 1023))
    mantissa = builder.or_(builder.and_(bits, _all(2**52 - 1, _WORDS)), _all(1023 << 52, _WORDS))
    centred = builder.fsub(builder.bitcast(mantissa, _DOUBLES), _all(1.5))
    return builder.fadd(
        whole, _polynomial(builder, centred, lambda t: np.log2(t + 1.5), 9, -0.5, 0.5)
    )


def _exp2(builder: Any, x: Any) -> Any:
    shift = _all(1.5 * 2.0**52)  # adding it rounds to a whole number, held in the low bits
    rounded = builder.fadd(x, shift)
    part = _polynomial(
        builder, builder.fsub(x, builder.fsub(rounded, shift)), np.exp2, 6, -0.5, 0.5
    )
    whole = builder.shl(builder.bitcast(rounded, _WORDS), _all(52, _WORDS))
    return builder.bitcast(builder.add(builder.bitcast(part, _WORDS), whole), _DOUBLES)


def _set(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, _all(0, _WORDS))


def _any(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(_set(builder, mask), bits), bits(0))


def _abs(builder: Any, x: Any) -> Any:
    return builder.bitcast(
        builder.and_(builder.bitcast(x, _WORDS), _all(2**63 - 1, _WORDS)), _DOUBLES
    )


_define(operator.add, _LANES, lambda b, x, y: b.fadd(x, y, flags=_FUSE), 2)
_define(operator.sub, _LANES, lambda b, x, y: b.fsub(x, y, flags=_FUSE), 2)
_define(operator.mul, _LANES, lambda b, x, y: b.fmul(x, y, flags=_FUSE), 2)
_define(operator.truediv, _LANES, lambda b, x, y: b.fdiv(x, y), 2)
_define(operator.lt, _MASK, lambda b, x, y: b.sext(b.fcmp_ordered("<", x, y), _WORDS), 2)
_define(operator.gt, _MASK, lambda b, x, y: b.sext(b.fcmp_ordered(">", x, y), _WORDS), 2)
_define(abs, _LANES, _abs, 1)
_define(head_loss.log2, _LANES, _log2, 1)
_define(head_loss.exp2, _LANES, _exp2, 1)
_define(head_loss.anywhere, types.boolean, _any, 1)
_define(head_loss.where, _LANES, lambda b, mask, x, y: b.select(_set(b, mask), x, y), 3)


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array)


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = _data(context, builder, signature.args[0], values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(
        builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _DOUBLES.as_pointer()
    )


def _cells(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """A column's cells in the rows from the first on. The last row stands for any past the end."""
    array = _data(context, builder, signature.args[0], values[0])
    rows, width = cgutils.unpack_tuple(builder, array.shape)
    first, column = (
        context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2)
    )
    cells, last = [], builder.sub(rows, rows.type(1))
    for lane in range(WIDTH):
        row = builder.add(first, rows.type(lane))
        row = builder.select(builder.icmp_signed("<", row, last), row, last)
        cells.append(builder.gep(builder.gep(array.data, [builder.mul(row, width)]), [column]))
    return cells


def _load(typing: Any, array: Any, row: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, signature, values), align=8)

    return _LANES(array, row), code


def _store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=8)

    return types.void(array, row, _LANES), code


def _gather(typing: Any, table: Any, first: Any, column: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found = _DOUBLES(ir.Undefined)
        for lane, cell in enumerate(_cells(context, builder, signature, values)):
            found = builder.insert_element(found, builder.load(cell), _LANE(lane))
        return found

    return _LANES(table, first, column), code


def _scatter(typing: Any, table: Any, first: Any, column: Any, value: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, values: Any) -> None:
        # Backward, so that the last row ends with its own lane's value.
        for lane, cell in reversed(list(enumerate(_cells(context, builder, signature, values)))):
            builder.store(builder.extract_element(values[3], _LANE(lane)), cell)

    return types.void(table, first, column, _LANES), code


# A row of an array WIDTH wide; and a column of a C-ordered table with a row for each design.
load, store, gather, scatter = map(intrinsic, (_load, _store, _gather, _scatter))
splat = intrinsic(lambda typing, value: _operation(_LANES, lambda builder, x: x)(value))
