"""What topology demands of a complete list of isolated fixed points."""

from srwsym.enumeration._point import FixedPoint


def topological_fault(points: list[FixedPoint]) -> str | None:
    """By Brouwer there is a fixed point, and by Lefschetz the indices sum to 1.

    A simple interior point has the index sign det(I − F′). Since det(I − M) > 0, that is −1 to the number of
    the flow's unstable directions.
    """
    if not points:
        return "it lists no fixed point, against Brouwer's theorem"
    total = 0
    for point in points:
        if point.multiplicity != 1 or len(point.support) < len(point.x) or point.flow.unstable_directions is None:
            return None
        total += (-1) ** point.flow.unstable_directions
    return None if total == 1 else f"the indices of its points sum to {total} instead of 1"
