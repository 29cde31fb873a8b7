"""What the flow's convergence says of the walk itself, by Benaïm's theorem."""

from srwsym.algebra import System
from srwsym.dynamics._result import LongRun
from srwsym.enumeration import FixedPoints
from srwsym.tensor import is_model


def walk_obstacle(found: FixedPoints, system: System) -> str | None:
    """Which of the theorem's hypotheses fails."""
    if is_model(found.tensor):
        return "Benaïm's hypotheses were not checked for these weights"
    if not system.has_flow_everywhere:
        return "Benaïm's theorem does not apply, since at some vertex M(x) has several recurrent classes"
    if found.continua or (system.states == 2 and not found.complete):
        return "Benaïm's theorem does not show that its occupation settles, since the points are not isolated"
    return None


def conclude_for_the_walk(result: LongRun, found: FixedPoints, system: System, excludes_saddle_cycles: bool) -> None:
    if not result.converges:
        result.walk = "Nothing is proved of its occupation, which follows the flow in the time log n"
    elif obstacle := walk_obstacle(found, system):
        result.walk = f"Only the flow is decided. {obstacle}"
    elif not excludes_saddle_cycles:
        result.walk = (
            "Only the flow is decided. The proof leaves room for a cycle of saddles, which the walk could follow"
        )
    else:
        result.walk_converges = True
        result.walk = (
            "Its occupation converges to a fixed point with probability 1, by Benaïm's theorem: M(x) always has "
            "one recurrent class, and the proof excludes cycles of saddle connections too"
        )
