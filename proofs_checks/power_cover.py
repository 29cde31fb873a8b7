"""A proof by interval iteration that an order-3 power method converges to the centre from every start.

For δ with Σδ = 0, F(c + δ) = F(c) + J(c)·δ + F(δ). In the 2-norm ‖F(δ)‖ ≤ L·‖δ‖², so F contracts a
small ball around the centre. Every other box of a cover is carried along by its linear part plus a ball
for the rest, until its image is nearer to the centre, by a fixed margin, than any point of the box was.
So every orbit reaches the contracting ball.
"""

import itertools
from typing import NamedTuple

import numpy as np

import srwsym

# Every quantity below is under 10 and takes under 1,000 operations, so rounds by far less than this.
_SLACK = 1e-10
_MARGIN = 1e-6
_ITERATIONS = 60
_DEEPEST_LEVEL = 12


class Cover(NamedTuple):
    contracting_radius: float
    boxes: int
    left_over: int
    """Zero is the proof."""


def _norm_bound(matrices: np.ndarray) -> np.ndarray:
    """‖A‖₂ ≤ ‖(A·Aᵀ)^64‖_F^(1/128)."""
    gram = matrices @ np.swapaxes(matrices, -1, -2) + _SLACK * np.eye(matrices.shape[-2])
    size = np.trace(gram, axis1=-2, axis2=-1)
    power = gram / size[..., None, None]
    for _ in range(6):
        power = power @ power
    return np.sqrt(size) * (power**2).sum(axis=(-2, -1)) ** (1 / 256) + _SLACK


def cover_simplex(P: srwsym.TransitionTensor) -> Cover:
    """P must commute with the cyclic shift, so that only points whose first share is largest matter."""
    n, exact = P.n_states, P.exact()
    if P.order != 3 or (np.roll(exact, 1, axis=(0, 1, 2)) != exact).any():
        raise ValueError("the tensor must be cyclic and of order 3")
    array, tangent = P.to_numpy(), np.eye(n) - 1 / n
    symmetric = (array + array.transpose(0, 2, 1)) / 2
    curvature = float(_norm_bound((tangent @ symmetric @ tangent).reshape(n, -1)))
    rate = float(_norm_bound(2 * symmetric.mean(axis=2) @ tangent))
    radius = max(0.0, 0.99 * (1 - rate) / curvature)

    def descends(c: np.ndarray, half: float) -> np.ndarray:
        """Each image is held as c + A·[−1, 1]^(n−1) + a ball of radius `extra`."""
        edges = half * np.vstack([np.eye(n - 1), -np.ones(n - 1)])
        A, extra = np.broadcast_to(edges, (len(c), n, n - 1)), np.full(len(c), _SLACK)
        done, alive = np.zeros(len(c), dtype=bool), np.arange(len(c))
        for step in range(_ITERATIONS):
            distance = np.linalg.norm(c - 1 / n, axis=1)
            r = np.sqrt(((A @ signs.T) ** 2).sum(axis=1).max(axis=1)) + extra  # a norm peaks at a corner
            if step == 0:
                goal = np.maximum(distance - r - _MARGIN, radius)
            arrived = distance + r + _SLACK < goal[alive]
            done[alive[arrived]] = True
            going = ~arrived & (r < 0.3) & (distance < 1.5)
            c, A, extra, r, alive = (values[going] for values in (c, A, extra, r, alive))
            half_jacobian = (c @ symmetric.reshape(-1, n).T).reshape(-1, n, n)
            jacobian = 2 * half_jacobian @ tangent
            A, extra = jacobian @ A, _norm_bound(jacobian) * extra + curvature * r**2 + _SLACK
            c = np.einsum("bij,bj->bi", half_jacobian, c)
            c -= (c.sum(axis=1, keepdims=True) - 1) / n
        return done

    # Boxes are cubes in the first n − 1 shares. Their centres are dyadic, hence exact.
    signs = np.array(list(itertools.product((-1, 1), repeat=n - 1)))
    centres, half, boxes = np.full((1, n - 1), 0.5), 0.5, 0
    for _ in range(_DEEPEST_LEVEL):
        half /= 2
        centres = (centres[:, None] + half * signs).reshape(-1, n - 1)
        c = np.column_stack([centres, 1 - centres.sum(axis=1)])
        spread = np.array([half] * (n - 1) + [half * (n - 1)])
        c = c[(c[:, -1] + spread[-1] >= 0) & ((c - spread).max(axis=1) <= c[:, 0] + half)]
        done = np.concatenate([descends(part, half) for part in np.array_split(c, 1 + len(c) // 4096)])
        centres, boxes = c[~done, :-1], boxes + int(done.sum())
        if not 0 < len(centres) < 300_000:
            break
    return Cover(radius, boxes, len(centres))
