"""Tells whether a picture is right and how noisy it is: convergence tests, comparisons and their reports."""

TOLERANCE = 0.001
"""The relative bias that is no fault, unless another is asked for."""
