"""A script: one variable of the MATLAB file on stdin, as a .npy file on stdout.

SciPy's reader can crash the interpreter on a damaged file, so it gets a process of its own.
"""

import io
import sys

import numpy as np

from srwsym.formats.tensors._sparse import dense

if __name__ == "__main__":
    from scipy.io import loadmat

    name, result = sys.argv[1], io.BytesIO()
    np.save(result, dense(loadmat(io.BytesIO(sys.stdin.buffer.read()), variable_names=[name])[name]))
    sys.stdout.buffer.write(result.getvalue())
