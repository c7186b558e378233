"""What every library can do with a source: record it at receivers, or along a fibre."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array, Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.waveforms.cylindrical import GRADIENT, MOTION, TENSION, has_strain
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.waveforms.fibres import Fibre, places
from seisbatch.waveforms.fields import FibreStrain, Field
from seisbatch.waveforms.mechanisms import METRES, PASCALS, STRAIN, PointSource
from seisbatch.waveforms.superposition import Superposition, Table

Records = TypeVar("Records", Field, FibreStrain)

CHANNELS_AT_A_TIME = 128


class Recorder(ABC):
    """The part that libraries of waves and of static fields share."""

    def field(
        self,
        source: PointSource | FiniteFault,
        receivers_km: ArrayLike,
        *,
        source_depth_km: float | None = None,
        rate: bool = False,
    ) -> Field:
        """Motion and pressure; and strain, stress and rotation if the library has derivatives.

        The library is interpolated to the sources' and receivers' places, which must lie within it.

        Args:
            receivers_km: Rows of north, east and depth. The depth may be left out if the library has one.
            source_depth_km: That of a `PointSource`, which is at north 0 and east 0.
            rate: Give the derivatives with time of all but the motion, whose quantity is the library's.
        """
        table = self.table()
        at = places("receivers_km", receivers_km, table.receiver_depths_km)
        total = Superposition(table, _as_fault(table, source, source_depth_km), at)
        total.warn_if_coarse()
        return self.field_of(total, at, rate)

    def fibre_strain(
        self,
        source: PointSource | FiniteFault,
        path_km: ArrayLike,
        *,
        gauge_length_m: float,
        channel_spacing_m: float,
        source_depth_km: float | None = None,
        rate: bool = False,
    ) -> FibreStrain:
        """The axial strain that distributed acoustic sensing measures. Arguments are as for `field`.

        The fibre runs straight between the rows of `path_km`. Its first gauge begins at the first of them.
        """
        table = self.table()
        path = places("path_km", path_km, table.receiver_depths_km)
        fibre, fault = (
            Fibre(path, gauge_length_m, channel_spacing_m),
            _as_fault(table, source, source_depth_km),
        )
        start = self.fibre_start_s(fault, fibre)
        firsts = range(0, len(fibre.along_km), CHANNELS_AT_A_TIME)
        parts = [slice(first, first + CHANNELS_AT_A_TIME) for first in firsts]
        return _joined([self.strain_of(fault, fibre, part, start, rate) for part in parts])

    def field_of(self, total: Superposition, at: Floats, rate: bool) -> Field:
        starts = total.start_times_s()
        spectra, gradient, stress = total.spectra(starts), None, None
        if has_strain(total.table.functions):
            gradient = STRAIN * self._in_time(spectra[:, GRADIENT].reshape(len(at), 3, 3, -1), rate)
            stress = PASCALS * self._in_time(total.stress(spectra), rate)
        motion, units = self._motion(spectra[:, MOTION])
        pressure = -PASCALS * self._in_time(spectra[:, TENSION], rate)
        return self._timed(Field(at, METRES * motion, pressure, gradient, stress, units, rate=rate), starts)

    def fibre_start_s(self, fault: FiniteFault, fibre: Fibre) -> float:
        """The earliest start of any channel, once it is checked that the library covers the whole fibre."""
        table, reach = self.table(), fibre.gauge_length_m / 2000
        if not has_strain(table.functions):
            raise InputError("this library has no derivatives; compute it with strain set to true")
        sample = fibre.along_km[:: -(-len(fibre.along_km) // CHANNELS_AT_A_TIME)]
        along = np.concatenate([fibre.along_km[[0, -1]] + (-reach, reach), sample])
        total = Superposition(table, fault, fibre.places_km(along))
        total.warn_if_coarse()
        return float(total.start_times_s().min())

    def strain_of(
        self, fault: FiniteFault, fibre: Fibre, channels: slice, start_s: float, rate: bool
    ) -> FibreStrain:
        table, along = self.table(), fibre.along_km[channels]
        slowest = np.where(table.model.fluid, table.model.vp, table.model.vs).min()
        # The library holds no detail finer than its own spacing.
        finest = min(
            np.diff(np.unique(axis)).min(initial=np.inf)
            for axis in (table.distances_km, table.receiver_depths_km)
        )
        longest = min(
            0.25 * slowest * table.period_s, max(finest, fibre.gauge_length_m / 2000), fibre.length_km
        )
        points, averaging = fibre.quadrature(channels, table.model.interfaces_km, longest)
        spectra = Superposition(table, fault, fibre.places_km(points)).spectra(np.full(len(points), start_s))
        gradient, tangents = spectra[:, GRADIENT].reshape(len(points), 3, 3, -1), fibre.directions(points)
        axial = averaging @ np.einsum("ni,nj,nijf->nf", tangents, tangents, gradient)
        strain = STRAIN * self._in_time(axial, rate)
        records = FibreStrain(fibre.places_km(along), along, strain, fibre.gauge_length_m, rate=rate)
        return self._timed(records, np.full(len(along), start_s))

    @abstractmethod
    def table(self) -> Table: ...

    @abstractmethod
    def _in_time(self, spectra: Array, rate: bool) -> Floats:
        """The response to the source's step, or its rate, from spectra [..., frequency]."""

    @abstractmethod
    def _motion(self, spectra: Array) -> tuple[Floats, str]:
        """The same in the library's quantity, and its SI unit."""

    def _timed(self, records: Records, starts_s: Floats) -> Records:
        """With their windows, if they have any."""
        return records


def _as_fault(table: Table, source: PointSource | FiniteFault, depth_km: float | None) -> FiniteFault:
    if isinstance(source, FiniteFault):
        if depth_km is not None:
            raise FieldError("source_depth_km", "a fault has its own depths; leave this out")
        return source
    if depth_km is None and len(table.source_depths_km) > 1:
        raise FieldError("source_depth_km", f"the library has {len(table.source_depths_km)}; choose a depth")
    return FiniteFault([source], depth_km=table.source_depths_km if depth_km is None else depth_km)


def _joined(parts: list[FibreStrain]) -> FibreStrain:
    arrays = [name for name, value in vars(parts[0]).items() if isinstance(value, np.ndarray)]
    joined: dict[str, Any] = {name: np.concatenate([vars(part)[name] for part in parts]) for name in arrays}
    return replace(parts[0], **joined)
