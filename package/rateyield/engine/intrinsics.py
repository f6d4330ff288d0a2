"""Operations that numba cannot express. They are generic LLVM, so they suit any processor."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

LANES = 16
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def _add_and_compare(
    context: Any, energy: Any, gain_place: Any, gains: Any, start: Any, limit: Any
) -> Any:
    """For LANES cohorts from `start`, add their gains. Bit i says that the i-th is over."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        energies, places, table = (
            target.make_array(signature.args[i])(target, builder, values[i]).data for i in range(3)
        )
        added = ir.Constant(_VECTOR, None)
        for lane in range(LANES):
            place = builder.load(builder.gep(places, [builder.add(values[3], _INT64(lane))]))
            gain = builder.load(builder.gep(table, [builder.zext(place, _INT64)]))
            added = builder.insert_element(added, gain, _INT32(lane))
        block = builder.bitcast(builder.gep(energies, [values[3]]), _VECTOR.as_pointer())
        total = builder.fadd(builder.load(block, align=8), added)
        builder.store(total, block, align=8)
        return _compare(builder, ">", total, values[4])

    return types.uint64(energy, gain_place, gains, types.int64, types.float64), generate


def _count_at_most(context: Any, values: Any, limit: Any) -> Any:
    """How many of the first LANES values are at most `limit`."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = target.make_array(signature.args[0])(target, builder, values[0]).data
        block = builder.load(builder.bitcast(data, _VECTOR.as_pointer()), align=8)
        return builder.ctpop(_compare(builder, "<=", block, values[1]))

    return types.int64(values, types.float64), generate


def _compare(builder: Any, operator: str, vector: Any, limit: Any) -> Any:
    limits = ir.Constant(_VECTOR, None)
    for lane in range(LANES):
        limits = builder.insert_element(limits, limit, _INT32(lane))
    mask = builder.bitcast(builder.fcmp_ordered(operator, vector, limits), ir.IntType(LANES))
    return builder.zext(mask, _INT64)


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] into the cache."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = target.make_array(signature.args[0])(target, builder, values[0]).data
        address = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, _INT32(1), _INT32(3), _INT32(1)])

    return types.void(array, types.int64), generate


def _multiply_high(context: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two unsigned 64-bit numbers."""

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(value, wide) for value in values))
        return builder.trunc(builder.lshr(product, wide(64)), _INT64)

    return types.uint64(types.uint64, types.uint64), generate


def _keep_branch(context: Any) -> Any:
    """Nothing, but the compiler cannot replace the branch around it by arithmetic.

    The processor runs ahead past a branch that is seldom taken; for arithmetic it must wait.
    """

    def generate(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), generate


add_and_compare = intrinsic(_add_and_compare)
count_at_most = intrinsic(_count_at_most)
prefetch = intrinsic(_prefetch)
multiply_high = intrinsic(_multiply_high)
keep_branch = intrinsic(_keep_branch)
