"""Proved classes of a fixed point, under the flow and under the power method."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
