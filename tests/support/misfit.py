import numpy as np

from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.wavenumber.sampling import WEAK_TRACE


def trace_errors(traces, truth, functions=FUNCTIONS, floor=0):
    """Relative L2 error of each trace [..., function, time], as a job's tolerance defines it.

    No trace counts as less than `floor` times the largest of its kind anywhere.
    """
    size = np.linalg.norm(truth, axis=-1)
    kinds = [(name[2] == "F", name[0] == "P", "_" in name) for name in functions]
    for kind in set(kinds):
        alike = [each == kind for each in kinds]
        size[..., alike] = np.maximum(
            size[..., alike], WEAK_TRACE * size[..., alike].max(axis=-1, keepdims=True)
        )
        size[..., alike] = np.maximum(size[..., alike], floor * size[..., alike].max())
    difference = np.linalg.norm(traces - truth, axis=-1)
    return np.divide(difference, size, out=np.where(difference > 0, np.inf, 0.0), where=size > 0)


def library_errors(library, truth, floor=0):
    return trace_errors(library.traces(), truth.traces(), truth.functions, floor)
