"""Seismograms as sums of modes.

The overtones of each angular order are summed once for a source and a receiver depth. The orders are then
summed for many receivers at once, as a matrix product with their Legendre functions.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.earth.profile import UNIT_OMEGA, Profile
from seisbatch.errors import FieldError
from seisbatch.machine import require_memory
from seisbatch.modes.catalogue import ModeCatalogue, ModeTable
from seisbatch.modes.coverage import common_radius, require_band, require_solid
from seisbatch.modes.excitation import Terms
from seisbatch.modes.interpolation import stencil_at
from seisbatch.modes.radiation import legendre_with_slopes, radiation
from seisbatch.modes.recording import MODE_MARGIN, Recording
from seisbatch.waveforms.filters import fast_length, ramp
from seisbatch.waveforms.mechanisms import to_north_east
from seisbatch.waveforms.pulses import boxcar_spectrum
from seisbatch.waveforms.seismograms import Seismograms
from seisbatch.waveforms.sites import Earthquake, Station, great_circles

_UNIT_MOMENT = 1e20  # N m: sums are in single precision, and this keeps them far from its limits
_MOST_RECEIVERS = 256  # in one matrix product
_BLOCK_SAMPLES = 1 << 21


class Summation:
    """The sums for some sources and receivers. It keeps what it needs of the catalogues, and no file."""

    def __init__(
        self,
        catalogues: Sequence[ModeCatalogue],
        sources: Sequence[Earthquake],
        receivers: Sequence[Station],
        recording: Recording,
    ) -> None:
        for name, sites in (("sources", sources), ("receivers", receivers)):
            if not sites:
                raise FieldError(name, "there are none; give at least one")
        self.recording, self.surface_km = recording, common_radius(catalogues)
        self.sources = _on_one_clock(sources) if recording.stack else tuple(sources)
        # Only a spheroidal catalogue is sure to reach the sea floor from above.
        floor = self.surface_km - min(catalogue.sea_floor_km for catalogue in catalogues)
        self.receivers = tuple(
            replace(site, depth_km=floor) if site.depth_km is None else site for site in receivers
        )
        self._depths = np.array([site.depth_km for site in self.receivers], float)
        self.terms = [terms for catalogue in catalogues for terms in self._terms_of(catalogue, floor)]
        if not self.terms:
            raise FieldError(
                "band_mhz", "no mode of the catalogue lies in this band and these overtones; widen them"
            )
        self._gravity = self._gravity_at_receivers(catalogues) if recording.gravity_terms else {}
        self.longest = max(self._lengths(source)[1] for source in self.sources)
        self.series = sum((2 if terms.toroidal else 6) * len(np.unique(terms.orders)) for terms in self.terms)
        kept = sum(terms.functions.nbytes for terms in self.terms)
        self.memory_bytes = 3e8 + kept + self.longest * (4.0 * self.series + 200)
        require_memory(
            self.memory_bytes, "the sum for one source", "shorten the traces, or widen the band's tapers"
        )
        self._kept: tuple[object, list[Array]] = (None, [])

    def _terms_of(self, catalogue: ModeCatalogue, floor_km: float) -> list[Terms]:
        require_band(catalogue, self.recording.wavelet.corners_mhz)
        depths = {
            float(depth): f"the receiver {site.code}"
            for site, depth in zip(self.receivers, self._depths, strict=True)
        }
        for source in self.sources:
            depths[source.depth_km] = f"the source {source.name}"
        stencils = {
            depth: stencil_at(catalogue, depth, what, splined=self.recording.splined)
            for depth, what in depths.items()
        }
        for source in self.sources:
            require_solid(catalogue, source, floor_km)
        # Toroidal modes of the inner core move nothing above it.
        reaches_core = catalogue.model is not None and all(
            self.surface_km - max(of_sites) <= catalogue.model.radius_km[catalogue.model.core_knots[0]]
            for of_sites in (self._depths, [source.depth_km for source in self.sources])
        )
        weighted = [
            (table, self._weights(table, catalogue.fmax_mhz))
            for family, table in catalogue.tables.items()
            if family != "C" or reaches_core
        ]
        return [
            Terms(table, weights, stencils, self.surface_km) for table, weights in weighted if weights.any()
        ]

    def _weights(self, table: ModeTable, fmax_mhz: float) -> Floats:
        """An abrupt end to the sum would ring at the origin time, and modes past Nyquist would fold back."""
        recording, highest = self.recording, self.recording.wavelet.corners_mhz[3]
        end = min(MODE_MARGIN * highest, 1000 / recording.dt_s - highest, fmax_mhz)
        chosen = (table.n >= recording.nmin) & (
            table.n <= (np.inf if recording.nmax is None else recording.nmax)
        )
        return chosen * (1 - ramp(table.frequency_mhz, highest, max(end, highest)))

    def _gravity_at_receivers(self, catalogues: Sequence[ModeCatalogue]) -> dict[float, tuple[float, float]]:
        """g and 4πGρ by depth, in SI units. Without the potential's own slope, the second has no place."""
        catalogue = next((catalogue for catalogue in catalogues if "S" in catalogue.tables), catalogues[0])
        settings = catalogue.settings
        if (
            catalogue.model is None
            or settings["gravity"] != "full"
            or settings.get("cowling_above_mhz", np.inf) < catalogue.fmax_mhz
        ):
            raise FieldError(
                "gravity_terms",
                "these need the model and the potential; use the result of a modes job with full gravity",
            )
        depths = np.unique(self._depths)
        material = Profile(catalogue.model).at(1 - depths / self.surface_km - 1e-12)
        terms = zip(
            1000 * self.surface_km * UNIT_OMEGA**2 * material.gravity,
            4 * UNIT_OMEGA**2 * material.density,
            strict=True,
        )
        return dict(zip(depths.tolist(), terms, strict=True))

    def identity(self) -> tuple[object, ...]:
        """All that the traces depend on."""
        terms = tuple(terms.identity() for terms in self.terms)
        return (
            self.recording,
            self.sources,
            self.receivers,
            self.surface_km,
            tuple(self._gravity.items()),
            terms,
        )

    def receiver_blocks(self) -> list[Array]:
        """Indices of receivers at one depth, few enough for one matrix product."""
        most = int(np.clip(_BLOCK_SAMPLES // self.longest, 1, _MOST_RECEIVERS))
        levels = (np.flatnonzero(self._depths == depth) for depth in np.unique(self._depths))
        return [block for level in levels for block in np.array_split(level, -(-len(level) // most))]

    def _lengths(self, source: Earthquake) -> tuple[int, int]:
        """How many samples of the response reach the window, and a length of transform that does not wrap."""
        recording = self.recording
        before, after = (
            (side + source.half_duration_s) / recording.dt_s for side in recording.wavelet.extent_s
        )
        needed = recording.npts + (recording.start_s - source.delay_s) / recording.dt_s + before
        least = int(max(needed, recording.npts + before + after)) + 2
        return max(int(needed) + 2, 0), fast_length(least)

    def traces(self, source: Earthquake, block: Array) -> Array:
        """Shape (receivers, 3, samples), for one of `receiver_blocks`."""
        recording, (count, size) = self.recording, self._lengths(source)
        moment = max(map(abs, source.moment_tensor_rtp_nm))
        if not count or not moment:
            return np.zeros((len(block), 3, recording.npts), np.float32)
        tensor = np.array(source.moment_tensor_rtp_nm) / moment
        paths = great_circles(
            source, [self.receivers[index] for index in block], geocentric=recording.geocentric
        )
        legendre = legendre_with_slopes(
            np.cos(np.radians(paths.distance)), max(terms.orders[-1] for terms in self.terms)
        )
        motion = np.zeros((3, len(block), count), np.float32)
        for terms, series in zip(
            self.terms, self._responses(source, tensor, float(self._depths[block[0]]), count), strict=True
        ):
            weights = radiation(np.unique(terms.orders), legendre, tensor, paths, toroidal=terms.toroidal)[
                :, terms.toroidal :
            ]
            singles = weights.astype(np.float32).reshape(3, -1, len(block))
            for component in range(terms.toroidal, 3):
                motion[component] += singles[component].T @ series[-1 if component else 0]
        if recording.components == "zne":
            motion[1:] = to_north_east(motion[1], motion[2], paths.back_azimuth[:, None])

        omega = 2 * np.pi * np.fft.rfftfreq(size, recording.dt_s)
        onset_s = source.delay_s - source.half_duration_s - recording.start_s
        rate = boxcar_spectrum(omega, source.half_duration_s) ** 2 * np.exp(-1j * omega * onset_s)
        spectrum = recording.wavelet.spectrum(size, recording.dt_s) * rate * moment / _UNIT_MOMENT
        filtered = np.fft.irfft(np.fft.rfft(motion, size) * spectrum.astype(np.complex64), size)
        return np.ascontiguousarray(filtered[..., : recording.npts].swapaxes(0, 1))

    def _responses(self, source: Earthquake, tensor: Floats, depth_km: float, count: int) -> list[Array]:
        """For each family, shape (vertical and horizontal, azimuthal orders × orders, samples)."""
        if self._kept[0] != (source, depth_km):
            self._kept, responses = (None, []), []
            for terms in self.terms:
                strains = terms.strains(source.depth_km, tensor)[terms.toroidal :] * _UNIT_MOMENT
                motions = terms.motions(depth_km, self._gravity.get(depth_km))
                amplitudes = (motions[:, None] * strains).reshape(-1, len(terms.orders))
                series = terms.responses(amplitudes, self.recording.quantity, self.recording.dt_s, count)
                responses.append(series.reshape(len(motions), -1, count))
            self._kept = (source, depth_km), responses
        return self._kept[1]

    def result(self, traces: Array) -> Seismograms:
        recording = self.recording
        return Seismograms(
            traces,
            self.sources,
            self.receivers,
            dt_s=recording.dt_s,
            start_s=recording.start_s,
            components=recording.components.upper(),
            quantity=recording.quantity,
            stacked=recording.stack,
            geocentric=recording.geocentric,
            surface_km=self.surface_km,
        )

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return 1 if self.recording.stack else len(self.sources), len(self.receivers), 3, self.recording.npts


def _on_one_clock(sources: Sequence[Earthquake]) -> tuple[Earthquake, ...]:
    """With the earliest origin time for all, and delays that make up for it."""
    times = np.array([source.origin_time for source in sources])
    first = float(np.fmin.reduce(times))
    later = np.nan_to_num(times - first).tolist()
    return tuple(
        replace(source, origin_time=first, delay_s=source.delay_s + delay)
        for source, delay in zip(sources, later, strict=True)
    )
