"""Observed sequences of states."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import InputError, Json, counted
from srwsym.display import Displayable, Document, Table, Verdict
from srwsym.formats._cells import whole_value
from srwsym.formats._sheet import canonical
from srwsym.tensor import leading_states

_MAX_LISTED = 12


class Provenance(NamedTuple):
    """How a file was read."""

    layout: str
    columns: dict[str, list[str]]
    skipped: list[tuple[int, str]]
    gaps: int


class Trajectories(Displayable):
    """Sequences of any lengths, of integers or labels. Iterating gives arrays of indices into `labels`.

    A sequence with a whole-number weight counts, and is iterated, that many times. `print` shows what was read.
    """

    labels: tuple[str, ...]
    """The states that occur: integers ascending, then words alphabetically."""

    def __init__(self, sequences: Iterable[Sequence[Any]], weights: Sequence[float] | None = None) -> None:
        if isinstance(sequences, str) or not isinstance(sequences, Iterable) or hasattr(sequences, "columns"):
            raise InputError("expected sequences of states; for a file or a DataFrame use srwsym.load_trajectories")
        codes: dict[Any, int] = {}
        states, lengths = array("i"), []
        for sequence in sequences:
            if not isinstance(sequence, Iterable):
                raise InputError("expected a list of sequences; put a single sequence in a list of its own")
            before = len(states)
            if isinstance(sequence, np.ndarray) and sequence.dtype.kind in "iu":
                distinct, position = np.unique(sequence, return_inverse=True)
                table = np.array([codes.setdefault(value, len(codes)) for value in distinct.tolist()], dtype=np.int32)
                states.frombytes(table[position].tobytes())
            else:
                states.extend(codes.setdefault(str(value), len(codes)) for value in sequence)
            lengths.append(len(states) - before)
        given = None if weights is None else np.asarray(weights, dtype=float)
        if given is not None and not (given.shape == (len(lengths),) and ((given >= 0) & (given <= 1e12)).all()):
            raise InputError(f"give a weight from 0 to 1e12 for each of the {counted(len(lengths), 'sequence')}")
        self._adopt(np.frombuffer(states, np.int32), np.array(lengths, dtype=np.int64), list(map(str, codes)), given)
        self._provenance: Provenance | None = None

    @classmethod
    def _from_codes(
        cls, codes: np.ndarray, lengths: np.ndarray, words: Sequence[str], weights: np.ndarray | None, how: Provenance
    ) -> "Trajectories":
        data = object.__new__(cls)
        data._adopt(codes, lengths, words, weights)
        data._provenance = how
        return data

    def _adopt(self, codes: np.ndarray, lengths: np.ndarray, words: Sequence[str], weights: np.ndarray | None) -> None:
        weights = np.ones(len(lengths)) if weights is None else weights
        codes = codes if weights.all() else codes[np.repeat(weights > 0, lengths)]
        if not len(codes):
            raise InputError("there are no states; give at least one sequence")
        used = np.flatnonzero(np.bincount(codes)).tolist()
        names = {code: canonical(words[code]) for code in used}
        self.labels = tuple(sorted(set(names.values()), key=_sort_key))
        index = {label: place for place, label in enumerate(self.labels)}
        table = np.zeros(len(words), dtype=np.int32)
        table[used] = [index[names[code]] for code in used]
        kept = (lengths > 0) & (weights > 0)
        self._packed = Packed(table[codes], np.concatenate([[0], np.cumsum(lengths[kept])]), weights[kept])
        self._ends = np.cumsum(self._packed.copies)

    @property
    def shares(self) -> np.ndarray:
        """Each state's share of the visits."""
        counts = self._packed.visit_counts(len(self.labels))
        return counts / counts.sum()

    def __len__(self) -> int:
        return int(self._ends[-1])

    def __getitem__(self, number: int) -> np.ndarray:
        states, bounds, _ = self._packed
        place = int(np.searchsorted(self._ends, range(len(self))[number], side="right"))
        return states[bounds[place] : bounds[place + 1]].copy()

    def __iter__(self) -> Iterator[np.ndarray]:
        return map(self.__getitem__, range(len(self)))

    @property
    def _visits(self) -> int:
        return int(np.diff(self._packed.bounds) @ self._packed.copies)

    def _summary(self) -> str:
        return (
            f"{counted(len(self), 'sequence')}, {counted(len(self.labels), 'state')}, {counted(self._visits, 'visit')}"
        )

    def to_dict(self) -> Json:
        how = self._provenance
        return {
            "layout": how and how.layout,
            "columns": how.columns if how else {},
            "skipped_lines": [{"line": line, "as": what} for line, what in how.skipped] if how else [],
            "missing_states": how.gaps if how else 0,
            "sequences": len(self),
            "visits": self._visits,
            "states": list(self.labels),
            "shares": self.shares.tolist(),
            "start": [self.labels[state] for state in self[0][:_MAX_LISTED]],
        }

    def _document(self) -> Document:
        document: Document = [Verdict(self._summary())]
        if how := self._provenance:
            document.append(f"Layout: {how.layout}.")
            document += [f"{_ROLES[role]}: {_listed(names)}." for role, names in how.columns.items() if names]
            if how.skipped:
                document.append(f"Lines skipped: {_listed([f'{line} ({what})' for line, what in how.skipped])}.")
            if how.gaps:
                document.append(f"Left out: {counted(how.gaps, 'missing state')}, at which sequences were split.")
        first = self[0]
        start = ", ".join(self.labels[state] for state in first[:_MAX_LISTED])
        document.append(f"The first sequence: {start}{', …' if len(first) > _MAX_LISTED else ''}")
        shares = self.shares
        shown = leading_states(shares)
        rows = [[self.labels[state], f"{shares[state]:.4f}"] for state in shown]
        if others := len(shares) - len(shown):
            rows.append([counted(others, "other"), f"{1 - shares[shown].sum():.4f}"])
        return [*document, Table(["state", "share of visits"], rows)]

    def __repr__(self) -> str:
        return f"<Trajectories: {self._summary()}>"


_ROLES = {"states": "Columns of states", "id": "Id", "time": "Time", "weight": "Weight", "ignored": "Columns ignored"}


def _listed(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= 20 else f"{', '.join(names[:3])}, … {names[-1]} ({len(names):,} in all)"


class Packed(NamedTuple):
    """Sequences end to end, as kernels take them. Sequence k is states[bounds[k]:bounds[k + 1]]."""

    states: np.ndarray
    bounds: np.ndarray
    weights: np.ndarray

    @property
    def copies(self) -> np.ndarray:
        """How many sequences each stands for: its weight if all are whole, and otherwise 1."""
        whole = (self.weights == np.rint(self.weights)).all()
        return self.weights.astype(np.int64) if whole else np.ones(len(self.weights), dtype=np.int64)

    @property
    def positions(self) -> np.ndarray:
        """Each visit's place in its own sequence, from 0."""
        return np.arange(len(self.states)) - np.repeat(self.bounds[:-1], np.diff(self.bounds))

    def visit_counts(self, states: int) -> np.ndarray:
        if (self.weights == 1).all():
            return np.bincount(self.states, minlength=states).astype(float)
        return np.bincount(self.states, np.repeat(self.weights, np.diff(self.bounds)), states)


def packed(data: Trajectories, labels: Sequence[str]) -> Packed:
    """Indexed by `labels`, the states of the training data. Any other state is −1."""
    index = {label: place for place, label in enumerate(labels)}
    table = np.array([index.get(label, -1) for label in data.labels], dtype=np.int32)
    return data._packed if data.labels == labels else data._packed._replace(states=table[data._packed.states])


def _sort_key(label: str) -> tuple[bool, int, str]:
    value = whole_value(label) if len(label) < 25 else None
    return value is None, value or 0, label
