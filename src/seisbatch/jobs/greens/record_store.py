"""The HDF5 layout of receiver functions and of the records of a source."""

from dataclasses import fields
from typing import Any

import numpy as np

from seisbatch.arrays import Array
from seisbatch.machine import require_memory
from seisbatch.waveforms.fields import FibreStrain, Field
from seisbatch.waveforms.receiver_functions import ReceiverFunctions

Records = Field | FibreStrain | ReceiverFunctions

FIELD_LAYOUT = """
- @method @content: `superposition`; and `field` or `fibre_strain`
- @dt_s @units: The sampling interval, and the unit of the motion
- @axes @rate @gauge_length_m: The job's keys, where they apply; the axes are three unit vectors
- places_km [receiver, 3]: North, east and depth, of receivers or of a fibre's channels
- start_s [receiver]: Each window opens with the earliest of those that are summed there
- motion [receiver, 3, time]: Or m or m/s², as the quantity is
- pressure [receiver, time]: Positive in compression; zero in a solid
- gradient [receiver, 3, 3, time]: ∂u_i/∂x_j, if the library has strain
- stress [receiver, 3, 3, time]: With the gradient; positive in tension. The moduli follow Q, so a free
    surface has no traction
- along_km [receiver]: For a fibre: how far along it each channel is
- strain [receiver, time]: For a fibre, in place of the motion, pressure, gradient and stress
"""

RECEIVER_FUNCTION_LAYOUT = """
- @method @content: `receiver_functions`
- @wave @gaussian @dt_s @start_s @receiver_depth_km @model_name: The job's settings
- slownesses_s_km [slowness]: In the job's order
- traces [slowness, time]: Radial over vertical motion for P, and vertical over radial for S, with neither
    time nor sign reversed
- vertical radial [slowness, time]: The motion for an incident impulse of unit displacement. Up is positive
"""

CONTENTS: dict[str, type[Records]] = {
    "field": Field,
    "fibre_strain": FibreStrain,
    "receiver_functions": ReceiverFunctions,
}

# The datasets, each with a row for every receiver or slowness. All else is an attribute.
_UNITS = {
    "places_km": "km", "along_km": "km", "start_s": "s", "slownesses_s_km": "s/km",
    "motion": "m", "pressure": "Pa", "gradient": "1", "stress": "Pa", "strain": "1",
    "traces": "1/s", "vertical": "1/s", "radial": "1/s",
}  # fmt: skip
_RATES = ("pressure", "gradient", "stress", "strain")


def _members(records: Records) -> dict[str, Any]:
    named = {_stored_name(member.name): getattr(records, member.name) for member in fields(records)}
    return {name: value for name, value in named.items() if value is not None}


def _stored_name(member: str) -> str:
    return member.removesuffix("_or_none")


def arrays_of(records: Records) -> dict[str, Array]:
    return {name: value for name, value in _members(records).items() if name in _UNITS and np.ndim(value)}


def lay_out(file: Any, first: Records, count: int) -> None:
    """Write all but the rows of `count` records like `first`."""
    members, arrays = _members(first), arrays_of(first)
    (content,) = (name for name, kind in CONTENTS.items() if isinstance(first, kind))
    file.attrs.update({name: value for name, value in members.items() if name not in arrays}, content=content)
    file.attrs["method"] = content if isinstance(first, ReceiverFunctions) else "superposition"
    for name, values in arrays.items():
        units = members["units"] if name == "motion" else _UNITS[name]
        dataset = file.create_dataset(name, (count, *values.shape[1:]), values.dtype)
        dataset.attrs["units"] = units + "/s" * bool(name in _RATES and members.get("rate"))


def read(file: Any) -> Records:
    kind = CONTENTS[file.attrs["content"]]
    size = sum(file[name].nbytes for name in _UNITS if name in file)
    require_memory(2.0 * size, "this result", "read a part of it with h5py")

    def member(name: str) -> Any:
        value = file[name][()] if name in file else file.attrs.get(name)
        return value.item() if isinstance(value, np.generic) else value

    return kind(**{each.name: member(_stored_name(each.name)) for each in fields(kind)})
