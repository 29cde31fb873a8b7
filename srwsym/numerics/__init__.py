"""Iterations, the flow and simulation in floating point: the independent witness.

Nothing here shares evaluation code with the proofs, and nothing here proves anything.
"""
