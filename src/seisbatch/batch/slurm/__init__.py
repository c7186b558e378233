"""Jobs under SLURM: their scripts, the queue, and submitting what is missing."""
