"""Named arrays as the datasets of an HDF5 group, with the units that their names imply."""

from collections.abc import Iterable, Mapping
from typing import Any

import h5py

from seisbatch.arrays import Array

_UNITS = {
    "_km_s": "km/s", "_s_km": "s/km", "_nm": "N m", "_km2": "km^2", "_km": "km", "_s": "s", "_deg": "degrees",
    "itude": "degrees", "time": "s after 1970",
    "vp": "km/s", "vs": "km/s", "density": "g/cm^3",
}  # fmt: skip


def write_columns(group: Any, owner: Any, names: Iterable[str]) -> None:
    """Those of an object's attributes that are not None."""
    write_arrays(group, {name: values for name in names if (values := getattr(owner, name)) is not None})


def write_arrays(group: Any, arrays: Mapping[str, Array]) -> None:
    for name, values in arrays.items():
        text = values.dtype.kind == "U"
        dataset = group.create_dataset(name, data=values.astype(h5py.string_dtype()) if text else values)
        if units := next((units for ending, units in _UNITS.items() if name.endswith(ending)), None):
            dataset.attrs["units"] = units


def read_columns(group: Any) -> dict[str, Any]:
    datasets = {name: item for name, item in group.items() if isinstance(item, h5py.Dataset)}
    return {
        name: item.asstr()[()].astype(str) if item.dtype == object else item[()]
        for name, item in datasets.items()
    }
