"""The floating-point prover: relaxations, boxes, root certificates, and slices of the search."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
