"""A library of the displacements that remain when the waves have gone."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import FieldError
from seisbatch.waveforms.recording import Recorder
from seisbatch.waveforms.superposition import Table

if TYPE_CHECKING:
    from seisbatch.earth.layered import LayeredModel


@dataclass(frozen=True, eq=False)
class StaticLibrary(Recorder):
    """Static Green's functions in cm, for a moment of 1e20 dyne cm or a force of 1e15 dyne.

    Attributes:
        offsets: [source, receiver, distance, function], in memory or in an HDF5 file.
    """

    model: "LayeredModel" = field(repr=False)
    source_depths_km: Floats
    receiver_depths_km: Floats
    distances_km: Floats
    functions: tuple[str, ...]
    offsets: Any = field(repr=False)

    def table(self) -> Table:
        return Table(
            self.model,
            self.source_depths_km,
            self.receiver_depths_km,
            self.distances_km,
            self.functions,
            np.zeros(1, np.complex128),
            lambda source, receiver, distances: self.offsets[source, receiver, distances][..., None],
            np.broadcast_to(0.0, self.offsets.shape[:3]),
            self.model.media_at(self.receiver_depths_km)[:, :5, None],
            np.inf,
        )

    def _in_time(self, spectra: Array, rate: bool) -> Floats:
        if rate:
            raise FieldError("rate", "a static field has none; leave this out")
        return spectra[..., 0].real

    def _motion(self, spectra: Array) -> tuple[Floats, str]:
        return spectra[..., 0].real, "m"
