import numpy as np

from seisbatch.wavenumber.sampling import WEAK_TRACE

MOMENTS, FORCES = slice(0, 10), slice(10, 15)


def trace_errors(traces, truth):
    """Relative L2 error of each trace [..., function, time], as a job's tolerance defines it."""
    size = np.linalg.norm(truth, axis=-1)
    for kind in (MOMENTS, FORCES):
        size[..., kind] = np.maximum(
            size[..., kind], WEAK_TRACE * size[..., kind].max(axis=-1, keepdims=True)
        )
    difference = np.linalg.norm(traces - truth, axis=-1)
    return np.divide(difference, size, out=np.where(difference > 0, np.inf, 0.0), where=size > 0)
