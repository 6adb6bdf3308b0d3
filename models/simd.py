"""The inner loops of scoring, in LLVM's portable vector instructions, which numba does not find by itself.

A bucket is four 64-bit slots. One comparison finds the slot whose low 16 bits equal a key's check, with no branch, so
the processor can wait for many buckets at once.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..features.jit import inline

BUCKET = 4
LANES = 16  # rows of weights are padded to a multiple of this
_I16, _I32, _I64 = ir.IntType(16), ir.IntType(32), ir.IntType(64)


@inline
def check_of(key: Any) -> int:
    """The bits of a key that are stored with its weights. Never 0, which marks a free slot."""
    return (types.int64(key >> types.uint64(16)) & 0xFFFF) | 1


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


def _vector_at(builder: Any, data: Any, index: Any, lane: Any, lanes: int) -> Any:
    return builder.bitcast(builder.gep(data, [index]), ir.VectorType(lane, lanes).as_pointer())


def _masked_bucket(builder: Any, slots: Any, shift: Any, key: Any) -> Any:
    """The key's bucket, with every slot but the key's own set to 0."""
    kind = ir.VectorType(_I64, BUCKET)
    start = builder.mul(builder.lshr(key, shift), _I64(BUCKET))
    bucket = builder.load(_vector_at(builder, slots, start, _I64, BUCKET), align=8)
    check = builder.or_(builder.and_(builder.lshr(key, _I64(16)), _I64(0xFFFF)), _I64(1))
    checks = builder.insert_element(kind(None), check, _I32(0))
    checks = builder.shuffle_vector(checks, checks, ir.VectorType(_I32, BUCKET)(None))
    matches = builder.icmp_unsigned("==", builder.and_(bucket, kind([0xFFFF] * BUCKET)), checks)
    return builder.select(matches, bucket, kind(None))


@intrinsic
def find_slot(_typing: Any, slots: Any, shift: Any, key: Any) -> Any:
    """The value of the key's slot, or 0."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bucket = _masked_bucket(builder, _data(context, builder, signature.args[0], args[0]), args[1], args[2])
        reduce = ir.FunctionType(_I64, [bucket.type])
        # The largest slot, not the union of them, so that even a forged table yields only a value that it holds.
        largest = cgutils.get_or_insert_function(builder.module, reduce, f"llvm.vector.reduce.umax.v{BUCKET}i64")
        return builder.call(largest, [bucket])

    return types.int64(slots, types.int64, types.uint64), generate


@intrinsic
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start loading an item of the array into the cache."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        item = builder.gep(_data(context, builder, signature.args[0], args[0]), [args[1]])
        address = builder.bitcast(item, cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
            [address, _I32(0), _I32(3), _I32(1)],
        )
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


@intrinsic
def sum_slots(_typing: Any, slots: Any, shift: Any, keys: Any, count: Any) -> Any:
    """The sums of the three 16-bit weights in the slots of the first ``count`` keys."""
    triple = types.UniTuple(types.int64, 3)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table, key_data = (_data(context, builder, signature.args[i], args[i]) for i in (0, 2))
        wide = ir.VectorType(_I32, 4 * BUCKET)
        total = cgutils.alloca_once_value(builder, wide(None))
        with cgutils.for_range(builder, args[3]) as loop:
            bucket = _masked_bucket(builder, table, args[1], builder.load(builder.gep(key_data, [loop.index])))
            weights = builder.sext(builder.bitcast(bucket, ir.VectorType(_I16, 4 * BUCKET)), wide)
            builder.store(builder.add(builder.load(total), weights), total)
        lanes, sums = builder.load(total), []
        for field in (1, 2, 3):
            value = _I32(0)
            for slot in range(BUCKET):
                value = builder.add(value, builder.extract_element(lanes, _I32(4 * slot + field)))
            sums.append(builder.sext(value, _I64))
        return context.make_tuple(builder, triple, sums)

    return triple(slots, types.int64, keys, types.int64), generate


@intrinsic
def sum_lanes(_typing: Any, rows: Any, offsets: Any, count: Any, column: Any, out: Any) -> Any:
    """Set ``LANES`` items of ``out`` from ``column`` on to the sums over the rows that start at ``offsets``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        table, starts, result = (_data(context, builder, signature.args[i], args[i]) for i in (0, 1, 4))
        wide = ir.VectorType(_I32, LANES)
        total = cgutils.alloca_once_value(builder, wide(None))
        with cgutils.for_range(builder, args[2]) as loop:
            start = builder.add(builder.load(builder.gep(starts, [loop.index])), args[3])
            weights = builder.load(_vector_at(builder, table, start, _I16, LANES), align=2)
            builder.store(builder.add(builder.load(total), builder.sext(weights, wide)), total)
        builder.store(builder.load(total), _vector_at(builder, result, args[3], _I32, LANES), align=4)
        return context.get_dummy_value()

    return types.none(rows, offsets, types.int64, types.int64, out), generate
