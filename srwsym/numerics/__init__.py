"""Iterations, the flow and simulation in floating point: the independent witness.

Nothing here shares evaluation code with the proofs, and nothing here proves anything.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
