from ._bootstrap import Bootstrap, bootstrap
from ._fit import Fit, fit, unseen_errors

__all__ = ["Bootstrap", "Fit", "bootstrap", "fit", "unseen_errors"]
