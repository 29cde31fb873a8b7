"""A report's blocks, and their text, HTML and LaTeX forms."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
