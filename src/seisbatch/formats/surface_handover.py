"""The binary files between the modal programs. Their names are CPS's, and their contents ours."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.archives import read_archive, write_archive
from seisbatch.surface.waves import Modes, from_named_arrays, named_arrays

_MARK = "seisbatch surface waves 1"


class Handover(NamedTuple):
    """Frequencies run from the highest, and `speeds` [mode, frequency] are the elastic roots.

    Attributes:
        most_modes: NMOD.
        modes: Once computed; with eigenfunctions at the sources and then the receivers, or in every layer.
        columns: The starts of the headings that a listing by layers is to have.
    """

    model: LayeredModel
    frequencies_hz: Floats
    speeds: Floats
    most_modes: int
    source_depths_km: Floats
    receiver_depths_km: Floats
    modes: Modes | None = None
    columns: tuple[str, ...] = ()

    @property
    def omega(self) -> Floats:
        return 2 * np.pi * self.frequencies_hz

    @property
    def periods_s(self) -> Floats:
        return 1 / self.frequencies_hz

    @property
    def depths_km(self) -> Floats:
        return np.append(self.source_depths_km, self.receiver_depths_km)

    @property
    def described(self) -> Modes:
        if self.modes is None:
            raise InputError("a file of roots stands where eigenfunctions should; compute those again")
        return self.modes


_PLAIN = ("frequencies_hz", "speeds", "source_depths_km", "receiver_depths_km")


def write_handover(path: Path, handover: Handover) -> None:
    model = {name: getattr(handover.model, name) for name in (*COLUMNS, *TI_COLUMNS, "spherical", "name")}
    arrays = {name: getattr(handover, name) for name in (*_PLAIN, "most_modes", "columns")}
    arrays |= {f"model/{name}": value for name, value in model.items() if value is not None}
    if handover.modes is not None:
        arrays |= {f"modes/{name}": value for name, value in named_arrays(handover.modes).items()}
    write_archive(path, _MARK, arrays)


def read_handover(path: Path, writer: str) -> Handover:
    """`writer` is the command that makes the file."""
    arrays = read_archive(path, _MARK, writer)
    columns, modes = _under("model/", arrays), _under("modes/", arrays)
    spherical, name = bool(columns.pop("spherical")), str(columns.pop("name"))
    return Handover(
        model=LayeredModel(**columns, spherical=spherical, name=name),
        most_modes=int(arrays["most_modes"]),
        modes=from_named_arrays(modes) if modes else None,
        columns=tuple(arrays["columns"].tolist()),
        **{field: arrays[field] for field in _PLAIN},
    )


def _under(prefix: str, arrays: Mapping[str, Array]) -> dict[str, Array]:
    return {name.removeprefix(prefix): value for name, value in arrays.items() if name.startswith(prefix)}
