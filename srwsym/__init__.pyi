from . import claims, plots
from ._base import InputError, Notice, OutOfReach
from .algebra import polynomial_system
from .closed_form import TwoState
from .dynamics import LongRun, long_run, periodic_points
from .enumeration import FixedPoint, FixedPoints, fixed_points, fixed_points_batch
from .families import Bifurcations, Regions, bifurcations, regions
from .formats import Trajectories, load, load_trajectories, network_tensor, replicator, save
from .learning import Fit, bootstrap, fit
from .models import (
    Model,
    example,
    examples,
    from_equations,
    from_polynomials,
    mendelian,
    random_tensor,
    reinforced_walk,
    symbolic_tensor,
    urn,
)
from .numerics import Simulation, Solution, flow, next_state_law, occupation_law, simulate, solve
from .ranking import multilinear_pagerank, partition
from .report import Analysis, FamilyAnalysis, analyze
from .tensor import TransitionTensor, chain_distributions

__version__: str

__all__ = [
    "Analysis",
    "Bifurcations",
    "FamilyAnalysis",
    "Fit",
    "FixedPoint",
    "FixedPoints",
    "InputError",
    "LongRun",
    "Model",
    "Notice",
    "OutOfReach",
    "Regions",
    "Simulation",
    "Solution",
    "Trajectories",
    "TransitionTensor",
    "TwoState",
    "analyze",
    "bifurcations",
    "bootstrap",
    "chain_distributions",
    "claims",
    "example",
    "examples",
    "fit",
    "fixed_points",
    "fixed_points_batch",
    "flow",
    "from_equations",
    "from_polynomials",
    "load",
    "load_trajectories",
    "long_run",
    "mendelian",
    "multilinear_pagerank",
    "network_tensor",
    "next_state_law",
    "occupation_law",
    "partition",
    "periodic_points",
    "plots",
    "polynomial_system",
    "random_tensor",
    "regions",
    "reinforced_walk",
    "replicator",
    "save",
    "simulate",
    "solve",
    "symbolic_tensor",
    "urn",
]
