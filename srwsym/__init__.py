"""Every fixed point of a spacey random walk, with proofs. Start with `analyze(load("R1"))`.

The names in `__init__.pyi` are the public interface. They load on first use, so importing is instant.
"""

import time

import lazy_loader

__version__ = "0.1.0"
_LOADED_AT = time.time()  # tells a worker that was not restarted after an upgrade

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
