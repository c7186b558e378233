"""minosy's ucb and olm files: one Fortran record for each mode, at the model's knots from the bottom up."""

from typing import BinaryIO

import numpy as np

from seisbatch.arrays import Array
from seisbatch.earth.profile import UNIT_OMEGA
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import InputError
from seisbatch.formats.ipg import chunks_in_mineos_units, minosy_n
from seisbatch.modes.catalogue import ModeCatalogue


def write_records(
    stream: BinaryIO, catalogue: ModeCatalogue, model: RadialModel, family: str, kept: Array, file_format: str
) -> None:
    """ucb has doubles at every knot; olm has singles from some knot up, without the potential."""
    table, is_ucb = catalogue[family], file_format == "ucb"
    knots = np.flatnonzero(np.isin(catalogue.radii_km, model.radius_km))
    needed = model.radius_km[0 if is_ucb else len(model) - max(len(knots), 1) :]
    if not np.array_equal(catalogue.radii_km[knots], needed):
        raise InputError(
            f"{file_format} files do not list their radii, and need eigenfunctions from "
            f"{'the centre' if is_ucb else 'one radius'} up to the surface; compute the catalogue so, "
            "or export ipg"
        )
    labels = np.column_stack([minosy_n(family, table), table.l]).astype(np.int32)
    numbers = np.column_stack([table.omega, table.q, table.group_velocity_km_s, table.error])
    for rows, functions in chunks_in_mineos_units(catalogue, family, kept):
        scaled = functions[..., knots] * (UNIT_OMEGA / numbers[rows, :1, None])
        horizontal = slice(2, 4) if family == "S" else slice(2)
        scaled[:, horizontal] *= np.sqrt(table.l[rows] * (table.l[rows] + 1.0))[:, None, None]
        for row, values in zip(rows, scaled, strict=True):
            stored = values[: 6 if table.l[row] else 2] if is_ucb else values[:4].astype(np.float32)
            record = labels[row].tobytes() + numbers[row, : 3 if is_ucb else 4].tobytes() + stored.tobytes()
            marker = np.int32(len(record)).tobytes()
            stream.write(marker + record + marker)
