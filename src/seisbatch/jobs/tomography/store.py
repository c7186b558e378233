"""The HDF5 layout of a tomography: that of locations, and more. docs/tomography.md describes it."""

from typing import Any

from seisbatch.batch.results import require_version
from seisbatch.jobs.columns import read_columns, write_columns
from seisbatch.jobs.relocate.store import (
    names_of,
    read_locations,
    read_model,
    write_locations,
    write_model,
)
from seisbatch.tomography.problem import MISFITS, Tomogram

FORMAT_VERSION = 1


def write(file: Any, result: Tomogram) -> None:
    write_locations(file, result.locations)
    write_model(file.create_group("start"), result.start)
    write_columns(
        file.create_group("inversion"), result, (name for name in names_of(result, 3) if name != "misfits")
    )
    misfits = file.create_group("misfits")
    for name, rms in result.misfits.items():
        misfits.create_dataset(name, data=rms).attrs["units"] = "s"


def read(file: Any) -> Tomogram:
    require_version(file, FORMAT_VERSION)
    locations, misfits = read_locations(file), read_columns(file["misfits"])
    in_order = {name: misfits[name] for name in MISFITS if name in misfits}
    return Tomogram(
        locations.model,
        read_model(file["start"]),
        locations,
        misfits=in_order,
        **read_columns(file["inversion"]),
    )
