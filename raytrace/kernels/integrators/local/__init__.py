"""The fixed-function model: each surface is lit by each light, and by nothing else."""
