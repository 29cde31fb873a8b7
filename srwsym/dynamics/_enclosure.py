"""A box that holds every limit set, shrunk again and again.

The flow averages π(M(x)) over its past, so its limit sets lie in any convex set that holds π(M(box)). For any h,

    r·π = Σ_j π_j·(r_j − h_j + Σ_i h_i·M(x)_ij),

and each column j may choose its own history from the box, as in a Markov decision process. Policy iteration proposes
h. With h = r and x in place of π, the right side is r·F(x), which serves the power method.
"""

import numpy as np

from srwsym._base import ONE_BLAS_THREAD, Deadline
from srwsym.algebra import TensorSystem
from srwsym.stability import Linearisation
from srwsym.subdivision import largest_value
from srwsym.tensor import UNIT_ROUNDOFF, TransitionTensor, entries_of

_MAX_ROUNDS = 400
_POLICY_STEPS = 3
_STALLED = 0.985
_WORTH_TESTING = 1e-2


def _bounds(P: TransitionTensor, box: np.ndarray, r: np.ndarray, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row of r and h: the bound, and the weight that each last state gives to each history."""
    entries, n = entries_of(P), P.n_states
    values = (h @ entries.floats()).reshape(len(h), -1, n).transpose(0, 2, 1).reshape(len(h), *[n] * (P.order - 1))
    policy = np.ones((len(h), n, *[1] * (P.order - 2)))
    for done in range(P.order - 2):
        values, w = largest_value(values, box)
        policy = policy * w.reshape(*w.shape, *[1] * done)
    # Each of the axes adds three sums of N terms, over masses that total at most 2 + Σ high, and values up to 4·max
    # |h|.
    rounding = 16 * P.order * (n + 4) * (2 + box[1].sum()) * UNIT_ROUNDOFF + 2 * entries.relative_error
    bound = largest_value(r - h + values, box)[0] + rounding * (1 + np.abs(h).max(axis=1))
    return bound, policy.reshape(len(h), n, -1)


def _evaluated(P: TransitionTensor, r: np.ndarray, policy: np.ndarray) -> np.ndarray:
    """The h that makes the bracket the same for every j, if each keeps to this policy."""
    n = P.n_states
    transposed = (policy.transpose(1, 0, 2) @ entries_of(P).floats().reshape(n, -1, n).T).transpose(1, 0, 2)
    return np.linalg.solve((1 + 1e-9) * np.eye(n) - transposed + 1 / n, r[..., None])[..., 0]


@ONE_BLAS_THREAD
def enclose_limits(P: TransitionTensor, dynamics: str, deadline: Deadline) -> tuple[np.ndarray, bool]:
    """The box as 2 × N, and whether it has shrunk so far that a single point is all that it can hold."""
    n = P.n_states
    box, r = np.array([np.zeros(n), np.ones(n)]), np.vstack([-np.eye(n), np.eye(n)])
    h = r
    for _ in range(_MAX_ROUNDS):
        before = float((box[1] - box[0]).sum())
        for _ in range(_POLICY_STEPS if dynamics == "flow" else 1):
            if deadline.passed:
                return box, False
            bound, policy = _bounds(P, box, r, h)
            box = np.array([np.fmax(box[0], -bound[:n]), np.fmin(box[1], bound[n:])])
            h = _evaluated(P, r, policy) if dynamics == "flow" else r
        width, centre = float((box[1] - box[0]).sum()), box.sum(axis=0) / box.sum()
        radius = 1.001 * float(np.abs(box - centre).max(axis=0).sum())
        if width < _WORTH_TESTING and Linearisation(TensorSystem(P), centre, radius).contracts(dynamics):
            return box, True
        if width > _STALLED * before:
            break
    return box, False
