import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import srwsym
from srwsym.learning import _estimate, _fit, _model, _moves, _panel, _passes


def transitions(sequences, n):
    for sequence in sequences:
        counts = np.ones(n)
        for position, (last, following) in enumerate(itertools.pairwise(sequence)):
            counts[last] += 1
            yield position, following, last, counts / counts.sum()


def log_likelihood(array, sequences):
    return sum(np.log(array[i, j] @ w) for _, i, j, w in transitions(sequences, len(array)))


def expectation_maximisation(sequences, n, steps, prior=0):
    _, i, j, w = map(np.array, zip(*transitions(sequences, n)))
    array = np.full((n, n, n), 1 / n)
    for _ in range(steps):
        shares, totals = array[i, j] * w, np.full((n, n, n), 1e-300) + prior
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
    for data in ([], ["aaa"], ["a", "b"], "abab", [1, 2, 1]):
        with pytest.raises(srwsym.InputError):
            srwsym.fit(data)


def test_one_long_walk_with_rare_moves_meets_the_tolerance():
    assert srwsym.fit(walks(srwsym.random_tensor(5, 3, "sparse", rng=0).teleport("0.999"), 10**6, 1)).converged


def test_unseen_test_states_are_left_out_and_counted():
    with pytest.warns(srwsym.Notice, match="'z'; left out 3 transitions"):
        result = srwsym.fit(["aababba"], ["abazbab", "ab"])
    assert result.left_out == 3 and result.rmse["first_order"] == pytest.approx(np.sqrt((1 / 9 + 1 / 9) / 2))


@given(st.lists(st.tuples(st.text("abc", min_size=2, max_size=9), st.integers(1, 4)), min_size=1, max_size=4))
def test_a_weight_is_a_repetition(pairs):
    sequences, weights = zip(*pairs)
    assume(len(set("".join(sequences))) > 1)
    weighted = srwsym.fit(srwsym.Trajectories(sequences, weights))
    repeated = srwsym.fit([sequence for sequence, weight in pairs for _ in range(weight)])
    assert weighted.log_likelihood == pytest.approx(repeated.log_likelihood, abs=2e-4)
    assert (weighted.transitions, len(weighted.data)) == (repeated.transitions, sum(weights))


def test_many_states_with_little_data_each():
    data = srwsym.Trajectories(walks(srwsym.random_tensor(25, 3, "sparse", rng=1), 4, 500))
    result, n = srwsym.fit(data), len(data.labels)
    assert result.converged and log_likelihood(result.tensor.to_numpy(), data) == pytest.approx(result.log_likelihood)
    assert log_likelihood(expectation_maximisation(data, n, 500), data) <= result.log_likelihood + result.gap


@pytest.mark.parametrize("smoothing", [0.01, 3, 1e6])
def test_the_gap_bounds_another_optimiser_with_smoothing(smoothing):
    data = srwsym.Trajectories(walks(srwsym.random_tensor(6, 3, "sparse", rng=1), 4, 40))
    result = srwsym.fit(data, smoothing=smoothing)
    prior = smoothing * result.baselines["first_order"][:, :, None]

    def objective(array):
        return log_likelihood(array, data) + (prior * np.log(array + (prior == 0))).sum()

    ours, rival = result.tensor.to_numpy(), expectation_maximisation(data, len(data.labels), 2000, prior)
    assert result.converged and objective(rival) - 1e-6 <= objective(ours) + result.gap < objective(rival) + 0.01
    assert smoothing < 1e6 or np.abs(ours - prior / smoothing).max() < 1e-4


def test_automatic_smoothing_follows_what_the_data_can_support():
    chain = srwsym.TransitionTensor(np.dstack([srwsym.random_tensor(5, 2, rng=0).exact()] * 5))
    thin, rich = (srwsym.fit(walks(P, 20, 100), smoothing="auto", rng=0) for P in (chain, srwsym.example("R1")))
    assert thin.smoothing >= 100 and rich.smoothing <= 1


def test_a_time_limit_gives_a_true_gap():
    data = walks(srwsym.example("R2"))
    stopped = srwsym.fit(data, time_limit=0)
    assert not stopped.converged and srwsym.fit(data).log_likelihood <= stopped.log_likelihood + stopped.gap


def test_bootstrap_intervals_cover_the_truth_and_narrow_with_data():
    P = srwsym.random_tensor(3, rng=2)
    [truth], widths = srwsym.fixed_points(P).points, []
    for count in (20, 500):
        result = srwsym.bootstrap(srwsym.fit(walks(P, 60, count)[:, 1:]), 60, rng=0)
        [spread] = result.stable
        assert (spread.low - 0.003 < truth.x).all() and (truth.x < spread.high + 0.003).all()
        assert (result.samples, result.changed) == (60, 0) and "Statistical evidence" in str(result)
        widths.append((spread.high - spread.low).sum())
    assert widths[1] < widths[0] / 3
    with pytest.raises(srwsym.InputError, match="only one"):
        srwsym.bootstrap(srwsym.fit(["abab"]))


def test_analyze_warns_when_the_data_say_otherwise():
    def warnings(sequences):
        result = srwsym.fit(sequences)
        return " ".join(srwsym.analyze(result.tensor, fit=result, rng=0).observed.warnings)

    assert warnings(walks(srwsym.random_tensor(3, rng=2), 300, 50)) == ""
    assert "DISAGREE" in warnings(["aaaaaaab", "aaaaaaaa", "aaaaaabb"] * 9)
    assert "second-order Markov chain predicts unseen data BETTER" in warnings(["aabb" * 9] * 9)
    assert "BETTER" in warnings(["aabb" * 40])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::srwsym.Notice")
def test_a_fit_of_many_states_is_sparse_and_agrees_with_the_dense_one(monkeypatch):
    generator = np.random.default_rng(0)
    walks = [(generator.integers(30) + np.cumsum(generator.integers(-2, 3, 6))) % 30 for _ in range(60)]
    dense = srwsym.fit(walks[:50], walks[50:])
    for module in (_estimate, _model, _passes):
        monkeypatch.setattr(module, "MAX_ENTRIES", 0)
    monkeypatch.setattr(_panel, "MANY_STATES", 0)
    monkeypatch.setattr(_panel, "_MOST_FOR_A_SECOND_TRY", 0)
    monkeypatch.setattr(_moves, "MANY_STATES", 0)
    monkeypatch.setattr(_fit, "_MOST_LISTED", 0)
    large = srwsym.fit(walks[:50], walks[50:])
    assert large.converged and "sparse" in repr(large.tensor)
    assert abs(large.log_likelihood - dense.log_likelihood) <= large.gap + dense.gap
    assert (
        large.rmse == pytest.approx(dense.rmse, abs=0.02) and large.rmse["second_order"] == dense.rmse["second_order"]
    )
    assert list(large.unvisited) == dense.unvisited and large.unvisited[5:9] == dense.unvisited[5:9]
    array, total = large.tensor.to_numpy(), 0.0
    for walk in large.data:
        for t in range(1, len(walk)):
            visits = 1 + np.bincount(walk[:t], minlength=len(array))
            total += np.log(array[walk[t], walk[t - 1]] @ visits / visits.sum())
    assert total == pytest.approx(large.log_likelihood, abs=1e-8)
