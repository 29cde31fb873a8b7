"""The compiled walk. Each walker has its own xoshiro256+ stream (Blackman and Vigna)."""

from typing import Any

import numpy as np

from srwsym._base import kernel_with

DROPPED_BITS, CARRY_SHIFT, ROTATION, COUNTER_ROTATION = map(np.uint64, (11, 17, 45, 19))


def steps_of_walks(*arguments: Any) -> float:
    """For any kernel whose arguments end as `walk`'s do."""
    *_, current, steps, _, _ = arguments
    return 50 * len(current) * steps


@kernel_with(steps=steps_of_walks)
def walk(
    cumulative: np.ndarray,
    draws: int,
    streams: np.ndarray,
    counts: np.ndarray,
    current: np.ndarray,
    steps: int,
    paths: np.ndarray,
    offset: int,
) -> None:
    """Advance each walker in place. Row c of `cumulative` is column c of the flattening, summed up.

    States are written to paths[:, offset:] unless that array is empty.
    """
    n = counts.shape[1]
    below = np.empty(n)
    for walker in range(len(current)):
        s0, s1, s2, s3 = streams[walker, 0], streams[walker, 1], streams[walker, 2], streams[walker, 3]
        state, total = current[walker], 0.0
        for k in range(n):
            total += counts[walker, k]
            below[k] = total
        for step in range(steps):
            column, stride = state, n
            for draw in range(draws + 1):
                uniform = float((s0 + s3) >> DROPPED_BITS) * 2.0**-53
                carry = s1 << CARRY_SHIFT
                s2 ^= s0
                s3 ^= s1
                s1 ^= s2
                s0 ^= s3
                s2 ^= carry
                s3 = (s3 << ROTATION) | (s3 >> COUNTER_ROTATION)
                # Counting instead of searching avoids branches that the processor cannot predict.
                chosen = 0
                if draw < draws:
                    for k in range(n - 1):
                        chosen += 1 if below[k] <= uniform * total else 0
                    column += stride * chosen
                    stride *= n
                else:
                    for k in range(n - 1):
                        chosen += 1 if cumulative[column, k] <= uniform else 0
                    state = chosen
            for k in range(n):
                below[k] += 1.0 if k >= state else 0.0
            total += 1.0
            counts[walker, state] += 1
            if paths.shape[1]:
                paths[walker, offset + step] = state
        streams[walker, 0], streams[walker, 1], streams[walker, 2], streams[walker, 3] = s0, s1, s2, s3
        current[walker] = state
