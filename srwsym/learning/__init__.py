"""Maximum-likelihood tensors from trajectories, and the Markov baselines."""

from srwsym.learning._fit import Fit, fit

__all__ = ["Fit", "fit"]
