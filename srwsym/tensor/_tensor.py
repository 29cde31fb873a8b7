"""The transition tensor P[i, j, k, …] = Pr(next = i | last = j, drawn from history = k, …)."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from srwsym._base import MAX_ENTRIES, InputError, Number, OutOfReach, Symbol, Vector, one_of, recorded_notices
from srwsym.display import Wording
from srwsym.tensor._arrays import as_flattening, order_of, unflatten
from srwsym.tensor._entries import UNIT_ROUNDOFF, DenseEntries, Entries
from srwsym.tensor._sparse import SparseEntries, check_sparse_size
from srwsym.tensor._sparse_input import Coordinates, sparse_entries
from srwsym.tensor._states import distribution, state_index, weights_by_name
from srwsym.tensor._structure import Face, Pattern, all_histories
from srwsym.tensor._validation import Validator, checked_labels
from srwsym.tensor._values import exact_value, probability, substitution


class TransitionTensor:
    """An immutable stochastic tensor with exact entries.

    `array` is N × … × N, or its N × N^(m−1) flattening: nested lists, NumPy, SymPy, SciPy sparse or
    a DataFrame. Entries are numbers, text such as "1/3", or SymPy expressions. `normalize=True` takes
    counts. `next_axis=-1` takes the row-stochastic layout, whose histories run `"oldest-first"`
    (array[k, j, i]) or `"last-first"` (array[j, k, i]).

    With `missing` it is stored sparsely, and a history without entries goes to a `"uniform"` state, to the
    `"teleport"` vector, or where the first-order `"chain"` goes.
    """

    n_states: int
    order: int
    labels: tuple[str, ...] | None
    _data: Entries | np.ndarray
    _alpha: Any
    _wording = Wording()
    _origin: str | None = None
    """Of a network's tensor: what was read."""

    def __init__(
        self,
        array: Any,
        labels: Sequence[Any] | None = None,
        *,
        normalize: bool = False,
        next_axis: int = 0,
        history: str = "oldest-first",
        missing: str | None = None,
    ) -> None:
        own_labels, self._alpha = None, None
        if not (isinstance(array, Coordinates) or (missing and hasattr(array, "tocoo") and next_axis == 0)):
            array, own_labels = as_flattening(array, next_axis, history)
        if missing is not None and not isinstance(array, Coordinates):
            array = Coordinates.of_matrix(array)
        self.n_states, self.order = array[:2] if missing is not None else (len(array), order_of(*array.shape) or 2)
        self.labels = checked_labels(own_labels if labels is None else labels, self.n_states)
        with recorded_notices() as notes:
            if missing is None:
                self._data = Validator(array, self.names, normalize).entries()
            else:
                check_sparse_size(self.n_states, self.order, 0)
                self._data = sparse_entries(array, self.names, normalize, missing)
        self._wording = Wording(None, tuple(notes))

    @classmethod
    def from_flattening(
        cls, R: Any, labels: Sequence[Any] | None = None, *, normalize: bool = False
    ) -> "TransitionTensor":
        """From the N × N^(m−1) matrix whose column j + N·k + N²·l + … is one distribution."""
        return cls(R, labels, normalize=normalize)

    def _with(self, data: Entries | np.ndarray, labels: tuple[str, ...] | None) -> "TransitionTensor":
        other = object.__new__(TransitionTensor)
        other.n_states = data.shape[0]
        other.order, other.labels, other._data, other._alpha = self.order, labels, data, None
        other._wording = self._wording.untyped()
        return other

    @functools.cached_property
    def names(self) -> tuple[str, ...]:
        """What people call the states: the labels, or 1…N."""
        return self.labels or tuple(str(state + 1) for state in range(self.n_states))

    @property
    def is_rational(self) -> bool:
        return isinstance(self._data, Entries)

    @property
    def free_symbols(self) -> set[Symbol]:
        if isinstance(self._data, Entries):
            return set()
        return set().union(*(entry.free_symbols for entry in self._data.flat))

    @property
    def _positive(self) -> np.ndarray:
        """The zero pattern. A symbolic entry counts as positive."""
        return self._data.pattern() if isinstance(self._data, Entries) else self._data != 0

    def exact(self) -> np.ndarray:
        """The N × … × N array of Fractions, or of SymPy expressions for a symbolic tensor."""
        return unflatten(exact_flattening(self))

    def to_numpy(self) -> np.ndarray:
        """The N × … × N array of floats."""
        return unflatten(entries_of(self).floats().copy())

    def flattening(self) -> Any:
        """The exact flattening R as a SymPy matrix."""
        import sympy

        return sympy.Matrix(exact_flattening(self))

    def matrix(self, x: Sequence[Any]) -> Any:
        """M(x), the chain that the walk follows while its occupation is x, as an exact SymPy matrix."""
        import sympy

        if len(x) != self.n_states:
            raise InputError(f"x has {len(x)} entries; give one for each of the {self.n_states} states")
        vector = np.array([exact_value(value) for value in x], dtype=object)
        result = self.exact()
        for _ in range(self.order - 2):
            result = result @ vector
        return sympy.Matrix(result)

    def teleport(self, alpha: Number, v: Vector | None = None) -> "TransitionTensor":
        """The surfer α·P + (1 − α)·v. v is uniform, a distribution, or a mapping from states' names to weights."""
        alpha = probability(alpha, "α")
        if isinstance(self._data, SparseEntries) and v is None and type(alpha) is Fraction:
            surfer = self._with(self._data.teleported(alpha, None), self.labels)
            surfer._alpha = alpha
            return surfer
        target = distribution(self.n_states, weights_by_name(self.names, v), "the teleportation vector")
        if isinstance(self._data, Entries) and all(type(value) is Fraction for value in (alpha, *target)):
            surfer = self._with(self._data.teleported(alpha, target), self.labels)
        else:
            mixed = exact_flattening(self) * alpha + (target * (1 - alpha))[:, None]
            surfer = TransitionTensor(mixed, self.labels)
            surfer._wording = self._wording.untyped()
        surfer._alpha = alpha
        return surfer

    def subs(self, values: Mapping[Any, Number]) -> "TransitionTensor":
        """The tensor with symbols, given as such or by name, replaced by values."""
        if not (rule := substitution(self.free_symbols, values, "the tensor")):
            return self
        other = TransitionTensor(np.frompyfunc(lambda entry: entry.xreplace(rule), 1, 1)(self._data), self.labels)
        other._wording = self._wording.noted(*other._wording.notes)
        return other

    def recurrent_classes(self, support: Iterable[int] | None = None) -> list[Face]:
        """The recurrent classes of M(x) for x with this support (default: the interior)."""
        names = self.names
        states = range(self.n_states) if support is None else [state_index(names, s, "a state") for s in support]
        if large := large_entries(self):
            from srwsym.tensor._sparse_map import SparseMap

            return SparseMap(large).recurrent_classes(np.bincount(states, minlength=self.n_states) > 0)
        return pattern_of(self).recurrent_classes(states)

    @property
    def has_property_b(self) -> bool:
        """Whether M(x) has one stationary distribution for every interior x."""
        return len(self.recurrent_classes()) == 1

    def invariant_faces(self, limit: int = 10_000) -> list[Face]:
        """Every set of states that no history inside it leaves. A fixed point's support is one."""
        return pattern_of(self).invariant_faces(limit)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TransitionTensor):
            return NotImplemented
        if large := large_entries(self) or large_entries(other):
            return self.labels == other.labels and all(large.is_stored_like(P._data) for P in (self, other))
        return self.labels == other.labels and np.array_equal(self.exact(), other.exact())

    def __hash__(self) -> int:
        return hash((self.n_states, self.order, self.labels))

    def __repr__(self) -> str:
        kind = "" if self.is_rational else ", symbolic"
        kind = (
            f", sparse with {len(self._data.stored.rows):,} entries" if isinstance(self._data, SparseEntries) else kind
        )
        return f"<TransitionTensor: {self.n_states} states, order {self.order}{kind}>"

    def _repr_latex_(self) -> str | None:
        if self.n_states ** (self.order - 1) > 36:
            return None
        import sympy

        rows = [" & ".join(map(sympy.latex, row)) for row in self.flattening().tolist()]
        panels = "|".join(["c" * self.n_states] * self.n_states ** (self.order - 2))
        body = r" \\ ".join(rows)
        return rf"$R = \left[\begin{{array}}{{{panels}}} {body} \end{{array}}\right]$"


def is_model(P: object) -> bool:
    """Whether it was given by equations, and has no tensor."""
    return hasattr(P, "_formulas")


def require_subject(P: object) -> None:
    """A tensor that can be written out, or a model."""
    if not is_model(P):
        require_small(P)  # type: ignore[arg-type]


def require_tensor(P: object) -> TransitionTensor:
    if is_model(P):
        raise InputError(
            "this is about a transition tensor, and has no meaning for a model given by equations; "
            "a model works with analyze, fixed-points, regions, bifurcations, long-run, two-state and solve"
        )
    if not isinstance(P, TransitionTensor):
        raise InputError(
            f"expected a TransitionTensor, not {type(P).__name__}; "
            "make one with srwsym.TransitionTensor(array) or srwsym.load(path)"
        )
    return P


def entries_of(P: TransitionTensor) -> Entries:
    """The one way for other packages to reach the numbers."""
    if not isinstance(P._data, Entries):
        raise needs_numbers(P.free_symbols, "the tensor")
    return P._data


def needs_numbers(symbols: set[Symbol], owner: str) -> InputError:
    if not symbols:
        return InputError("this needs rational entries; replace the irrational ones by decimals")
    return InputError(
        f"this needs numbers, but {owner} has the symbols {', '.join(sorted(map(str, symbols)))}; "
        "give them values, with .subs() or --set NAME=VALUE, or use regions"
    )


def sparse_entries_of(P: TransitionTensor) -> SparseEntries | None:
    data = vars(P).get("_data")  # a tensor that is written out on demand is not sparse, and neither is a model
    return data if isinstance(data, SparseEntries) else None


def large_entries(P: TransitionTensor) -> SparseEntries | None:
    """If it is too large to be written out."""
    entries = sparse_entries_of(P)
    return entries if entries and entries.size > MAX_ENTRIES else None


def require_small(P: TransitionTensor) -> None:
    require_tensor(P)
    if large := large_entries(P):
        large.require_small()


def of_sparse_entries(entries: SparseEntries, labels: Sequence[Any] | None) -> TransitionTensor:
    P = object.__new__(TransitionTensor)
    P.n_states, P.order, P._data, P._alpha = entries.states, entries.order, entries, None
    P.labels = checked_labels(labels, entries.states)
    return P


def exact_flattening(P: TransitionTensor) -> np.ndarray:
    """Fractions, or SymPy expressions for a symbolic tensor."""
    if isinstance(P._data, Entries):
        return np.frompyfunc(Fraction, 2, 1)(*P._data.weights())
    return P._data.copy()


def pattern_of(P: TransitionTensor) -> Pattern:
    return Pattern.of_flattening(P._positive, P.order)


def restricted(P: TransitionTensor, face: Face) -> TransitionTensor:
    """The tensor on an invariant face."""
    columns = np.flatnonzero(np.isin(all_histories(P.n_states, P.order - 1), face).all(axis=1))
    names = P.names
    return P._with(entries_of(P).restricted(np.array(face), columns), tuple(names[state] for state in face))


def with_exact_weights(P: TransitionTensor, make_weights: Callable[[], np.ndarray]) -> TransitionTensor:
    """P was made from the correctly rounded floats of exact entries, which `make_weights` gives when needed."""
    entries = entries_of(P)
    # Rounding each entry and its column's sum is the error that a tensor of floats already allows for.
    return P._with(
        DenseEntries(entries.floats(), entries.relative_error, entries.pattern(), make_weights, True), P.labels
    )


def approximated(P: TransitionTensor, floats: np.ndarray, pattern: np.ndarray) -> TransitionTensor:
    """A tensor of P's shape with irrational entries, from their rounded values. Only floats can prove things of it."""

    def refuse() -> np.ndarray:
        raise OutOfReach("the entries are irrational")

    return P._with(DenseEntries(floats, 2 * UNIT_ROUNDOFF, pattern, refuse, True), P.labels)


def last_alpha(P: TransitionTensor) -> Fraction | None:
    """The α of the last teleportation, or None."""
    return P._alpha


def chosen_dynamics(P: Any, dynamics: str | None) -> str:
    """`flow` or `power`. The default is what was typed, or else the flow."""
    one_of(dynamics, "dynamics", (None, "flow", "power", "map"))
    require_subject(P)
    chosen = "power" if dynamics == "map" else dynamics or P._wording.dynamics[0]
    if is_model(P) and chosen not in P._wording.dynamics:
        kind, other = ("map", "dx/dt = …") if chosen == "flow" else ("flow", "x' = …")
        raise InputError(f"the model is a {kind}, so this has no meaning for it; for that, write lines {other}")
    return chosen
