"""Exact algebra on FLINT: number fields, ideals, root counts and the real points of varieties."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
