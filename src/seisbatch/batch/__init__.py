"""The batch engine: scheduling over MPI, checkpoints and merging, for every kind of job."""
