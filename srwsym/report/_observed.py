"""A fitted tensor's stable points beside the data that it came from."""

from dataclasses import dataclass

import numpy as np

from srwsym._base import Json
from srwsym.display import Document, Heading, Table
from srwsym.enumeration import FixedPoints
from srwsym.learning import Fit
from srwsym.tensor import leading_states

_DISAGREEMENT = 0.1  # of the visits, in total variation
_BETTER = 0.995  # a baseline's error over the spacey model's


@dataclass(frozen=True, eq=False)
class Observed:
    fit: Fit
    found: FixedPoints
    shares: np.ndarray
    unseen_errors: dict[str, float] | None

    @property
    def _stable(self) -> dict[int, np.ndarray]:
        """Or, if none is proved stable, those that may be."""
        points = list(enumerate(self.found.points, 1))
        stable = {k: point.x for k, point in points if point.flow.verdict == "stable"}
        return stable or {k: point.x for k, point in points if point.flow.verdict != "unstable"}

    @property
    def distance(self) -> float | None:
        """In total variation, from the observed shares to the nearest mixture of stable points.

        A mixture, because different walks may settle at different points.
        """
        if not self._stable:
            return None
        from scipy.optimize import nnls

        points = np.array(list(self._stable.values())).T
        mixture = nnls(np.vstack([points, np.full(points.shape[1], 100.0)]), np.append(self.shares, 100.0))[0]
        return float(np.abs(points @ mixture - self.shares).sum() / 2)

    @property
    def warnings(self) -> list[str]:
        found, distance = [], self.distance
        if distance is None:
            found.append("No isolated point that was found can attract the flow, so none predicts the observed shares")
        elif distance > _DISAGREEMENT:
            found.append(
                f"The points that may attract DISAGREE with the observed shares, by {distance:.0%} of the visits: "
                "they extrapolate far beyond these sequences, or the model does not fit them"
            )
        if errors := self.unseen_errors:
            best = min(errors, key=errors.__getitem__)
            if errors[best] < _BETTER * errors["spacey"]:
                found.append(
                    f"The {best.replace('_', '-')} Markov chain predicts unseen data BETTER than this tensor "
                    f"(RMSE {errors[best]:.4f} against {errors['spacey']:.4f})"
                )
        return found

    def to_dict(self) -> Json:
        return {
            "shares": self.shares.tolist(),
            "distance": self.distance,
            "unseen_rmse": self.unseen_errors,
            "warnings": self.warnings,
            "fit": self.fit.to_dict(),
        }

    def document(self) -> Document:
        stable = list(self._stable.items())[:6]
        largest = np.max([self.shares, *(x for _, x in stable)], axis=0)
        rows = [
            [self.fit.tensor.names[k], f"{self.shares[k]:.4f}", *(f"{x[k]:.4f}" for _, x in stable)]
            for k in leading_states(largest)
        ]
        summary, *account = self.fit._document()
        return [
            Heading("The data beside the stable points"),
            Table(["state", "observed", *(f"point {number}" for number, _ in stable)], rows),
            Heading(f"The fit: {summary.text}"),  # type: ignore[union-attr]
            *account,
        ]
