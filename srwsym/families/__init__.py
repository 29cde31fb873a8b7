"""Tensors with symbols: exact regions, proved boxes, and the branches over one parameter."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
