"""Choices and sums within single blocks of 64 scores, which may start anywhere in a row."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from qcgraph.solvers.structures.bits import BLOCK, MASK, compare, splat
from qcgraph.solvers.structures.intrinsics import Row, emits

_SCORE, _WORD = ir.IntType(16), ir.IntType(64)
_INT, _SCORES = types.int64, types.int16[::1]
_START, _LEAST = _WORD(0), BLOCK([-(2**15)] * 64)


def _address(builder: Any, scores: Row, first: Any) -> Any:
    return builder.bitcast(scores.address(first, 64), BLOCK.as_pointer())


def _load(builder: Any, scores: Row, first: Any = _START) -> Any:
    return builder.load(_address(builder, scores, first), align=2, typ=BLOCK)


def _call(builder: Any, name: str, result: Any, *blocks: Any) -> Any:
    kind = ir.FunctionType(result, [BLOCK] * len(blocks))
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v64i16"), blocks)


@emits(_INT, _SCORES, _SCORES, _INT)
def place_of_highest_sum(builder: Any, scores: Row, others: Row, mask: Any) -> Any:
    """The place where two rows add up to most, among those of the first 64 that the mask selects. It must have one."""
    sums = builder.add(_load(builder, scores), _load(builder, others))
    sums = builder.select(builder.bitcast(mask, MASK), sums, _LEAST)
    highest = compare(builder, "==", sums, splat(builder, _call(builder, "vector.reduce.smax", _SCORE, sums)))
    return builder.cttz(builder.and_(highest, mask), cgutils.true_bit)


@emits(types.void, _SCORES, _INT, _INT, _SCORES)
def transfer(builder: Any, scores: Row, source: Any, target: Any, amounts: Row) -> Any:
    """Take the first 64 amounts from the block that starts at `source`, and add them to that at `target`."""
    block = _load(builder, amounts)
    for first, change in ((source, builder.sub), (target, builder.add)):
        builder.store(change(_load(builder, scores, first), block), _address(builder, scores, first), align=2)
    return ir.Constant(cgutils.voidptr_t, None)


@emits(_INT, _SCORES, _INT, _SCORES, _SCORES)
def rivalled(builder: Any, scores: Row, blocks: Any, own: Row, margins: Row) -> Any:
    """Each of 64 places has a score in each of the first blocks, and owns one block.

    Returns the mask of the places where the score in another block comes within the margin of the place's own.
    """
    owned = _load(builder, own)
    held, candidate = (cgutils.alloca_once_value(builder, _LEAST) for _ in range(2))
    with cgutils.for_range(builder, blocks) as loop:
        block = _load(builder, scores, builder.shl(loop.index, _WORD(6)))
        mine, so_far = builder.icmp_signed("==", owned, splat(builder, loop.index)), builder.load(candidate)
        builder.store(builder.select(mine, so_far, _call(builder, "smax", BLOCK, block, so_far)), candidate)
        builder.store(builder.select(mine, block, builder.load(held)), held)
    reach = _call(builder, "sadd.sat", BLOCK, builder.load(candidate), _load(builder, margins))
    return compare(builder, ">=", reach, builder.load(held))
