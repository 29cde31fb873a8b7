"""A vector on the positive side of many rows. Nothing here is trusted."""

from collections.abc import Sequence

import numpy as np

from srwsym._base import Deadline

MARGIN = 0.3


def separate(rows: np.ndarray, z: np.ndarray, penalties: Sequence[float], deadline: Deadline) -> np.ndarray | None:
    """A short z with rows·z well above 0: Newton's method on Σ max(0, 1 − row·z)² + penalty·|z|²."""
    for penalty in penalties:
        for _ in range(40):
            deadline.check()
            short = 1 - rows @ z
            if short.max() < 1 - MARGIN:
                return z
            active = rows[short > 0]
            step = np.linalg.solve(active.T @ active + penalty * np.eye(len(z)), active.sum(axis=0)) - z
            gain, low, high = rows @ step, 0.0, 2.0
            for _ in range(20):  # bisect for the best length
                length = (low + high) / 2
                still_falling = np.maximum(short - length * gain, 0) @ gain > penalty * (z + length * step) @ step
                low, high = (length, high) if still_falling else (low, length)
            z = z + length * step
            if ((short - length * gain > 0) == (short > 0)).all():
                break
    return None
