"""Every fixed point of a spacey random walk, with proofs. Start with `analyze(load("R1"))`.

The names in `__all__` are the public interface. They load on first use, so importing is instant.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from srwsym import claims, plots
    from srwsym._base.errors import InputError, Notice, OutOfReach
    from srwsym.algebra.sympy_forms import polynomial_system
    from srwsym.closed_form import TwoState
    from srwsym.enumeration import FixedPoint, FixedPoints, fixed_points, fixed_points_batch
    from srwsym.enumeration.branches import Bifurcations, bifurcations
    from srwsym.formats import Trajectories, load, load_trajectories, save
    from srwsym.learning import Fit, fit
    from srwsym.models import example, examples, mendelian, random_tensor, symbolic_tensor, urn
    from srwsym.numerics._exact_law import next_state_law, occupation_law
    from srwsym.numerics._flow import flow
    from srwsym.numerics._simulate import Simulation, simulate
    from srwsym.numerics._solve import Solution, solve
    from srwsym.report import Analysis, analyze, multilinear_pagerank
    from srwsym.tensor import TransitionTensor, chain_distributions

_HOMES = {
    "_base.errors": ("InputError", "Notice", "OutOfReach"),
    "tensor": ("TransitionTensor", "chain_distributions"),
    "models": ("example", "examples", "mendelian", "random_tensor", "symbolic_tensor", "urn"),
    "formats": ("Trajectories", "load", "load_trajectories", "save"),
    "algebra.sympy_forms": ("polynomial_system",),
    "closed_form": ("TwoState",),
    "enumeration": ("FixedPoint", "FixedPoints", "fixed_points", "fixed_points_batch"),
    "enumeration.branches": ("Bifurcations", "bifurcations"),
    "numerics._exact_law": ("next_state_law", "occupation_law"),
    "numerics._flow": ("flow",),
    "numerics._simulate": ("Simulation", "simulate"),
    "numerics._solve": ("Solution", "solve"),
    "learning": ("Fit", "fit"),
    "report": ("Analysis", "analyze", "multilinear_pagerank"),
}

__all__ = [
    "Analysis",
    "Bifurcations",
    "Fit",
    "FixedPoint",
    "FixedPoints",
    "InputError",
    "Notice",
    "OutOfReach",
    "Simulation",
    "Solution",
    "Trajectories",
    "TransitionTensor",
    "TwoState",
    "analyze",
    "bifurcations",
    "chain_distributions",
    "claims",
    "example",
    "examples",
    "fit",
    "fixed_points",
    "fixed_points_batch",
    "flow",
    "load",
    "load_trajectories",
    "mendelian",
    "multilinear_pagerank",
    "next_state_law",
    "occupation_law",
    "plots",
    "polynomial_system",
    "random_tensor",
    "save",
    "simulate",
    "solve",
    "symbolic_tensor",
    "urn",
]


def __getattr__(name: str) -> Any:
    if name in ("claims", "plots"):
        return importlib.import_module(f"srwsym.{name}")
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"srwsym.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'srwsym' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
