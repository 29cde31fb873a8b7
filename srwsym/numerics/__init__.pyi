from ._choice import float_map
from ._ensemble import follow, spread_starts, stepped
from ._exact_law import next_state_law, occupation_law
from ._flow import Field, flow
from ._map import FloatMap, onto_simplex
from ._orbit import PeriodicOrbit, find_periodic_orbit
from ._simulate import Simulation, simulate
from ._solve import Solution, iterate, solve

__all__ = [
    "Field",
    "FloatMap",
    "PeriodicOrbit",
    "Simulation",
    "Solution",
    "find_periodic_orbit",
    "float_map",
    "flow",
    "follow",
    "iterate",
    "next_state_law",
    "occupation_law",
    "onto_simplex",
    "simulate",
    "solve",
    "spread_starts",
    "stepped",
]
