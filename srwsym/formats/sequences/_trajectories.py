"""Observed sequences of states."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from srwsym._base import InputError, counted, shorten
from srwsym.formats._cells import clean_cell, whole_value


class Trajectories:
    """Sequences of any lengths, of integers or labels. Iterating gives arrays of indices into `labels`."""

    labels: tuple[str, ...]
    """The states that occur: integers ascending, then words alphabetically."""
    _states: np.ndarray
    _bounds: np.ndarray

    def __init__(self, sequences: Iterable[Sequence[Any]]) -> None:
        if isinstance(sequences, str) or not isinstance(sequences, Iterable):
            raise InputError("expected sequences of states; for a file use srwsym.load_trajectories")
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
        self._adopt(np.frombuffer(states, np.int32), np.array(lengths, dtype=np.int64), list(map(str, codes)))

    @classmethod
    def _from_codes(cls, codes: np.ndarray, lengths: np.ndarray, words: Sequence[str]) -> "Trajectories":
        data = object.__new__(cls)
        data._adopt(codes, lengths, words)
        return data

    def _adopt(self, codes: np.ndarray, lengths: np.ndarray, words: Sequence[str]) -> None:
        if not len(codes):
            raise InputError("there are no states; give at least one sequence")
        used = np.flatnonzero(np.bincount(codes)).tolist()
        names = {code: _canonical(words[code]) for code in used}
        self.labels = tuple(sorted(set(names.values()), key=_sort_key))
        index = {label: place for place, label in enumerate(self.labels)}
        table = np.zeros(len(words), dtype=np.int32)
        table[used] = [index[names[code]] for code in used]
        self._states, self._bounds = table[codes], np.concatenate([[0], np.cumsum(lengths[lengths > 0])])

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __getitem__(self, number: int) -> np.ndarray:
        number = range(len(self))[number]
        return self._states[self._bounds[number] : self._bounds[number + 1]].copy()

    def __iter__(self) -> Iterator[np.ndarray]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        sizes = (
            counted(len(self), "sequence"),
            counted(len(self.labels), "state"),
            counted(len(self._states), "visit"),
        )
        return f"<Trajectories: {', '.join(sizes)}>"


class Packed(NamedTuple):
    """Sequences end to end, as kernels take them. Sequence k is states[bounds[k]:bounds[k + 1]]."""

    states: np.ndarray
    bounds: np.ndarray


def packed(data: Trajectories, labels: Sequence[str]) -> Packed:
    """Indexed by `labels`, the states of the training data."""
    if unseen := [label for label in data.labels if label not in labels]:
        raise InputError(
            f"the test data have the state {shorten(unseen[0])}, which training never saw, so no model can "
            "predict it; add it to the training data, or drop the sequences that hold it"
        )
    table = np.array([labels.index(label) for label in data.labels], dtype=np.int32)
    return Packed(data._states if data.labels == labels else table[data._states], data._bounds)


def _canonical(word: str) -> str:
    """1 and 1.0 are one state, because spreadsheets and pandas write both."""
    word = clean_cell(word)
    respelled = re.search(r"\.|,0|[eE][-+]", word) or not word.isascii()
    value = whole_value(word.replace(",", ".")) if respelled and len(word) < 30 else None
    return word if value is None else str(value)


def _sort_key(label: str) -> tuple[bool, int, str]:
    value = whole_value(label) if len(label) < 25 else None
    return value is None, value or 0, label
