"""Two states in closed form: the field, its equilibria and its integrals, all in SymPy."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
