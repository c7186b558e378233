"""The HDF5 layout of a tomography: that of locations, and more."""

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

LAYOUT = """
- inversion/: An axis of 2 is for P and S. The last five are there only if asked for
  - first_residual_s [pick]: The residual after locating in the given model
  - held_out [pick]: Whether it was held out
  - station_terms_s [station, 2]: Added to computed times, beyond the stations' corrections
  - hits lengths_km [2, block]: The rays through each block, and their summed length
  - resolution [2, block]: The diagonal of the resolution matrix
  - relative_error [2, block]: The standard error over the slowness
  - checkerboard spikes [3, block]: The relative change of speed put in, ±5 %, and those recovered for P and S
  - trade_off [factor, 3]: A factor on the errors, the misfit in s, and the RMS relative change of slowness
- misfits/: The weighted RMS residual, at the start and after each update
  - * [stage]: Those of `local`, `local P`, `local S`, `shots`, `teleseisms` and `held out` that have picks
- start/...: The model that the updates of blocks began from, laid out as `model/` is
"""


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
