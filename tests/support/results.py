"""Results, for comparing them bit for bit."""

import h5py
import numpy as np


def contents(path):
    """All that a result holds outside /provenance."""
    found = {}

    def visit(name, item):
        if hasattr(item, "shape"):
            values = item[()]
            found[name] = values.tolist() if values.dtype == object else (values.shape, values.tobytes())

    with h5py.File(path) as file:
        file.visititems(visit)
        return found, {name: np.asarray(value).tolist() for name, value in file.attrs.items()}


def provenance(path):
    with h5py.File(path) as file:
        return dict(file["provenance"].attrs)
