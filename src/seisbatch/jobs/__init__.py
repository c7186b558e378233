"""Job files, and for each kind of job its keys, its tasks and its result."""
