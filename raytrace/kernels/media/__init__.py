"""Homogeneous media: in the air, inside glass, and under a surface."""
