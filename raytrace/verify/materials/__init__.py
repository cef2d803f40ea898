"""Examines one material on the kernels that render it: its plausibility, its plots, and fits to it."""
