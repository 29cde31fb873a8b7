import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import srwsym


def transitions(sequences, n):
    for sequence in sequences:
        counts = np.ones(n)
        for position, (last, following) in enumerate(itertools.pairwise(sequence)):
            counts[last] += 1
            yield position, following, last, counts / counts.sum()


def log_likelihood(array, sequences):
    return sum(np.log(array[i, j] @ w) for _, i, j, w in transitions(sequences, len(array)))


def expectation_maximisation(sequences, n, steps):
    _, i, j, w = map(np.array, zip(*transitions(sequences, n)))
    array = np.full((n, n, n), 1 / n)
    for _ in range(steps):
        shares, totals = array[i, j] * w, np.full((n, n, n), 1e-300)
        np.add.at(totals, (i, j), shares / shares.sum(axis=1, keepdims=True))
        array = totals / totals.sum(axis=0)
    return array


def walks(P, steps=199, count=80, seed=0):
    return srwsym.simulate(P, steps, count, rng=seed, keep_trajectories=True).trajectories


@settings(max_examples=100)
@given(st.lists(st.lists(st.integers(0, 3), min_size=1, max_size=30), min_size=1, max_size=5))
def test_the_gap_bounds_another_optimiser_on_any_small_data(sequences):
    data = srwsym.Trajectories(sequences)
    assume(len(data.labels) > 1 and max(map(len, sequences)) > 1)
    result = srwsym.fit(data)
    assert result.converged and result.gap < 1e-4
    assert log_likelihood(result.tensor.to_numpy(), data) == pytest.approx(result.log_likelihood, abs=1e-9)
    rival = log_likelihood(expectation_maximisation(data, len(data.labels), 300), data)
    assert rival <= result.log_likelihood + result.gap + 1e-9


def test_a_loose_gap_still_covers_the_optimum():
    data = walks(srwsym.example("R2"))
    loose, tight = srwsym.fit(data, tolerance=50), srwsym.fit(data)
    assert loose.log_likelihood < tight.log_likelihood <= loose.log_likelihood + loose.gap


@pytest.mark.parametrize("name", ["R1", "R2"])
def test_the_ordering_of_the_papers_synthetic_table(name):
    P = srwsym.example(name)
    test = walks(P, count=20, seed=1)
    result = srwsym.fit(walks(P), test)
    assert list(result.rmse.values()) == sorted(result.rmse.values(), reverse=True)

    def rmse(array):
        return np.sqrt(np.mean([(1 - array[i, j] @ w) ** 2 for position, i, j, w in transitions(test, 4) if position]))

    assert result.rmse["spacey"] == pytest.approx(rmse(result.tensor.to_numpy()))
    assert result.rmse["spacey"] == pytest.approx(rmse(P.to_numpy()), abs=0.003)


def test_baselines_and_unvisited_histories_by_hand():
    result = srwsym.fit([["a", "a", "b", "a", "c"]], [["b", "b", "a"]])
    assert result.rmse["zeroth_order"] == pytest.approx(1 - 3 / 5)
    assert result.rmse["first_order"] == 0
    assert result.rmse["second_order"] == pytest.approx(1 - 1 / 3)
    assert result.unvisited == [("a", "c"), ("b", "c"), ("c", "a"), ("c", "b"), ("c", "c")]


def test_unusable_data():
    with pytest.raises(srwsym.InputError, match="'z', which training never saw"):
        srwsym.fit(["abab"], ["abz"])
    for data in ([], ["aaa"], ["a", "b"], "abab", [1, 2, 1]):
        with pytest.raises(srwsym.InputError):
            srwsym.fit(data)


def test_one_long_walk_with_rare_moves_meets_the_tolerance():
    assert srwsym.fit(walks(srwsym.random_tensor(5, 3, "sparse", rng=0).teleport("0.999"), 10**6, 1)).converged
