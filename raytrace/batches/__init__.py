"""Many renders from one process: lists of jobs, their manifest, and what is made of them all."""
