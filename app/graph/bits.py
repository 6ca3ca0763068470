"""Bit sets of any width, as rows of 64-bit words."""

from typing import TYPE_CHECKING, Any

import numba
import numpy as np
from numba.extending import intrinsic

from app.graph.kernel import Flags, Words

if TYPE_CHECKING:

    def count_bits(word: Any) -> int: ...

    def lowest_bit(word: Any) -> int: ...

else:

    @intrinsic
    def count_bits(typing_context: Any, word: Any) -> Any:
        """In a kernel: how many bits of a word are set."""
        return numba.int64(numba.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])

    @intrinsic
    def lowest_bit(typing_context: Any, word: Any) -> Any:
        """In a kernel: the position of a word's lowest set bit, or 64."""

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.cttz(args[0], context.get_constant(numba.boolean, False))

        return numba.int64(numba.uint64), generate


def pack_rows(matrix: Flags) -> Words:
    """Pack each row of a Boolean matrix into words: column c is bit c % 64 of word c // 64."""
    rows, columns = matrix.shape
    padded = np.zeros((rows, (columns + 63) // 64 * 64), np.bool_)
    padded[:, :columns] = matrix
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
