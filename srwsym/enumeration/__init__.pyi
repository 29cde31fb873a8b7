from ._algebraic import bezout_bound
from ._batch import fixed_points_batch
from ._continuum import Continuum
from ._fixed_points import DEFAULT_TIME_LIMIT, fixed_points
from ._point import FixedPoint
from ._regions import Region
from ._results import FixedPoints, certifiable_tensor
from ._summary import coordinates
from ._uniqueness import UniquenessTest, contraction_test, surfer_test, uniqueness_tests

__all__ = [
    "DEFAULT_TIME_LIMIT",
    "Continuum",
    "FixedPoint",
    "FixedPoints",
    "Region",
    "UniquenessTest",
    "bezout_bound",
    "certifiable_tensor",
    "contraction_test",
    "coordinates",
    "fixed_points",
    "fixed_points_batch",
    "surfer_test",
    "uniqueness_tests",
]
