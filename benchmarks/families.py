"""The tensors that the benchmarks run on."""

import warnings

import numpy as np

import srwsym

_VISITS_PER_STATE = 1_500


def slowly_mixing(states: int, seed: int) -> srwsym.TransitionTensor:
    """Fitted to simulated walks round a ring, which mostly stay put and otherwise move one or two places."""
    generator = np.random.default_rng(seed)
    array = np.zeros((states,) * 3)
    for last in range(states):
        near = (last + np.arange(-2, 3)) % states
        array[near, last] += generator.dirichlet([0.1, 0.5, 3, 0.5, 0.1], states).T
    truth = srwsym.TransitionTensor(array)
    walks = srwsym.simulate(truth, 150, walkers=states * _VISITS_PER_STATE // 150, rng=seed, keep_trajectories=True)
    assert walks.trajectories is not None
    with warnings.catch_warnings(action="ignore"):
        return srwsym.fit(walks.trajectories).tensor


def family_tensor(family: str, states: int, order: int, seed: int) -> srwsym.TransitionTensor:
    P = slowly_mixing(states, seed) if family == "fitted" else srwsym.random_tensor(states, order, family, rng=seed)
    return P if family == "dense" else P.teleport("0.99")
