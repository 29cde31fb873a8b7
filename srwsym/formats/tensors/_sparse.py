"""SciPy sparse matrices that come from files."""

from typing import Any

import numpy as np


def dense(matrix: Any) -> np.ndarray:
    if hasattr(matrix, "check_format"):  # indices out of range would be written to without a check
        matrix.check_format(full_check=True)
    return np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
