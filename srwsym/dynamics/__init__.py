"""Where the flow and the power method end up: convergence from every start, or cycles."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
