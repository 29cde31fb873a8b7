"""The Newton system of one panel, at the cost of its blocks' own sizes.

Block i is diag(d) + EᵀGE, where G is its small Hessian and E sums the states that share a column. With e = E(1/d),
B = (diag(1/e) + G)⁻¹ and θ_k = 1/(d_k·e) each state's share of its column, its inverse is

    θ_k·B[column of k, column of l]·θ_l + (δ_kl − θ_l)/d_k   if k and l share a column, and the first term otherwise.
"""

import numpy as np

from srwsym._base import kernel
from srwsym.learning._moves import Moves


@kernel
def invert_blocks(moves: Moves, hessians: np.ndarray, softness: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Turn each G into B, given 1/d. Returns θ, and the sum of the blocks' inverses."""
    blocks, n = softness.shape
    shares, coupling, start = np.empty_like(softness), np.zeros((n, n)), 0
    rest, common, after = np.empty(n), np.empty(n), np.empty(n)
    for block in range(blocks):
        width, column_of = moves.widths[block], moves.column_of[block]
        B, lumped = hessians[start : start + width * width].reshape((width, width)), np.zeros(width)
        for k in range(n):
            lumped[column_of[k]] += softness[block, k]
        for column in range(width):  # few data make G singular
            B[column, column] = B[column, column] * (1 + 1e-13) + 1.0 / max(lumped[column], 1e-100)
        inverse = np.linalg.inv(B)
        for column in range(width):
            for other in range(width):
                B[column, other] = inverse[column, other]
        share = shares[block]
        for k in range(n):
            share[k] = softness[block, k] / lumped[column_of[k]]
            rest[k] = share[k] if column_of[k] == width - 1 else 0.0
        for other in range(n):
            common[other] = B[width - 1, column_of[other]] * share[other]
        before = 0.0
        for k in range(n - 1, -1, -1):
            after[k], before = before, before + rest[k]
        before = 0.0
        for k in range(n):
            line, own, soft = coupling[k], share[k], softness[block, k]
            if column_of[k] < width - 1:
                row = B[column_of[k]]
                for other in range(n):
                    line[other] += own * row[column_of[other]] * share[other]
                continue
            diagonal = line[k] + own * common[k] + soft * (before + after[k])  # 1 − θ_k, summed so that nothing cancels
            for other in range(n):
                line[other] += own * common[other] - soft * rest[other]
            line[k], before = diagonal, before + rest[k]
        start += width * width
    return shares, coupling


@kernel
def apply_inverses(
    moves: Moves, inverses: np.ndarray, softness: np.ndarray, shares: np.ndarray, right: np.ndarray
) -> np.ndarray:
    blocks, n = right.shape
    result, start = np.empty_like(right), 0
    for block in range(blocks):
        width, column_of = moves.widths[block], moves.column_of[block]
        mean, solved, largest = np.zeros(width), np.zeros(width), 0
        for k in range(n):
            if column_of[k] == width - 1 and (
                column_of[largest] != width - 1 or shares[block, k] > shares[block, largest]
            ):
                largest = k
        offset, spread = right[block, largest], 0.0  # differences from the largest share's value keep their digits
        for k in range(n):
            mean[column_of[k]] += shares[block, k] * right[block, k]
            if column_of[k] == width - 1:
                spread += shares[block, k] * (right[block, k] - offset)
        for column in range(width):
            for other in range(width):
                solved[column] += inverses[start + column * width + other] * mean[other]
        for k in range(n):
            result[block, k] = shares[block, k] * solved[column_of[k]]
            if column_of[k] == width - 1:
                result[block, k] += softness[block, k] * (right[block, k] - offset - spread)
        start += width * width
    return result
