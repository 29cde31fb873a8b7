"""Teaches Numba that the lanes of `_lanes.py` are LLVM's vectors, which it maps to any processor's registers."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from srwsym._base import _lanes

_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}
Emitter = Callable[..., Any]
"""Writes instructions, given LLVM's builder and the operands."""


class _Vector(types.Type):
    def __init__(self, element: Any, count: int) -> None:
        self.element, self.count = element, count
        super().__init__(f"Lanes({element}, {count})")

    @classmethod
    def of(cls, array: Any) -> "_Vector":
        return cls(array.dtype, 8 * _lanes.LANE_BYTES // array.dtype.bitwidth)


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.element).get_value_type(), kind.count))


def _picked(builder: Any, vector: Any, positions: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(positions)), positions))


def _as_vector(context: Any, builder: Any, value: Any, given: Any, kind: _Vector) -> Any:
    if isinstance(given, _Vector):
        return value
    empty, number = ir.Constant(context.get_value_type(kind), None), context.cast(builder, value, given, kind.element)
    return _picked(builder, builder.insert_element(empty, number, ir.IntType(32)(0)), [0] * kind.count)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, kinds, *_), (data, indices, *_) = signature.args, values
    is_tuple = isinstance(kinds, types.BaseTuple)
    pairs = zip(cgutils.unpack_tuple(builder, indices), kinds) if is_tuple else [(indices, kinds)]
    place = [context.cast(builder, index, kind, types.intp) for index, kind in pairs]
    first = cgutils.get_item_pointer(context, builder, array, context.make_array(array)(context, builder, data), place)
    return builder.bitcast(first, context.get_value_type(_Vector.of(array)).as_pointer())


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=1)


def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, _, given = signature.args
    lanes = _as_vector(context, builder, values[2], given, _Vector.of(array))
    builder.store(lanes, _address(context, builder, signature, values), align=1)
    return context.get_dummy_value()


def _zeros(context: Any, _: Any, signature: Any, __: Any) -> Any:
    return ir.Constant(context.get_value_type(signature.return_type), None)


def _count(context: Any, _: Any, signature: Any, __: Any) -> Any:
    return context.get_constant(types.intp, _Vector.of(signature.args[0]).count)


def _choose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _, kind, given = signature.args
    return builder.select(values[0], values[1], _as_vector(context, builder, values[2], given, kind))


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _define(function: Any, typer: Callable[..., Any], lowering: Callable[..., Any], *patterns: Any) -> None:
    type_callable(function)(lambda _: typer)
    for pattern in patterns:
        lower_builtin(function, *pattern)(lowering)


def _define_binary(function: Any, emit: Emitter, gives_truths: bool = False) -> None:
    def typer(left: Any, right: Any) -> _Vector | None:
        kind, other = (left, right) if isinstance(left, _Vector) else (right, left)
        if not isinstance(kind, _Vector) or not (other == kind or isinstance(other, types.Number)):
            return None
        return _Vector(types.boolean, kind.count) if gives_truths else kind

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = next(given for given in signature.args if isinstance(given, _Vector))
        return emit(builder, *(_as_vector(context, builder, *pair, kind) for pair in zip(values, signature.args)))

    _define(function, typer, lowering, (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector))


def _define_reduction(function: Any, emit: Emitter) -> None:
    def lowering(_: Any, builder: Any, signature: Any, values: Any) -> Any:
        [vector], count = values, signature.args[0].count
        while count := count // 2:
            halves = (_picked(builder, vector, list(range(start, start + count))) for start in (0, count))
            vector = emit(builder, *halves)
        return builder.extract_element(vector, ir.IntType(32)(0))

    _define(function, lambda lanes: lanes.element, lowering, (_Vector,))


_define(_lanes.lane_count, lambda array: types.intp, _count, (types.Array,))
_define(_lanes.read_lanes, lambda array, _: _Vector.of(array), _read, (types.Array, types.Any))
_define(_lanes.write_lanes, lambda array, place, lanes: types.none, _write, (types.Array, types.Any, types.Any))
_define(_lanes.zero_lanes, lambda array: _Vector.of(array), _zeros, (types.Array,))
_define(_lanes.choose_lanes, lambda condition, lanes, otherwise: lanes, _choose, (_Vector, _Vector, types.Any))
_define_binary(_lanes.larger_lanes, _larger)
_define_binary(operator.and_, ir.IRBuilder.and_)
_define_reduction(_lanes.sum_of_lanes, ir.IRBuilder.fadd)
_define_reduction(_lanes.largest_of_lanes, _larger)
for _name, _instruction in _ARITHMETIC.items():
    _define_binary(getattr(operator, _name), getattr(ir.IRBuilder, _instruction))
    _define_binary(getattr(operator, f"i{_name}"), getattr(ir.IRBuilder, _instruction))
for _name, _sign in _COMPARISONS.items():
    _define_binary(getattr(operator, _name), lambda builder, *both, sign=_sign: builder.fcmp_ordered(sign, *both), True)
