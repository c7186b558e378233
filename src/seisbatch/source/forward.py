"""Synthetics for a set of records, and their derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from seisbatch.arrays import Complexes, Floats, Integers
from seisbatch.earth.attenuation import along_rays
from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.earth.teleseismic import DEEPEST_KM, mantle_rays
from seisbatch.errors import FieldError
from seisbatch.machine import require_memory
from seisbatch.source.mantle import RECEIVER, Medium, path_gain
from seisbatch.source.records import BodyWave
from seisbatch.source.region import HALF_SPACE, SourceRegion, departures
from seisbatch.source.subevents import Rupture, SubEvent
from seisbatch.waveforms import focal
from seisbatch.waveforms.pulses import boxcar_spectrum

_DAMPING = 5.0  # over a period of two windows or more: echoes that wrap round keep under 1 % of their size
_PRECURSOR_S = 10.0
_REFERENCE_DEG = 40.0
_BYTES_PER_WAVE_SAMPLE = 100.0


@dataclass(frozen=True)
class Surroundings:
    """All that the waves depend on, apart from sub-events and records."""

    region: SourceRegion = field(default_factory=lambda: SourceRegion(HALF_SPACE))
    receiver: Medium = RECEIVER
    rupture: Rupture | None = None


class Forward:
    """Traces are [record, ..., sample], on each record's own samples and 0 past its end.

    One slowness serves all of a record's rays: that from `depth_km`.
    """

    def __init__(self, records: Sequence[BodyWave], surroundings: Surroundings, depth_km: float) -> None:
        if not depth_km <= DEEPEST_KM:
            raise FieldError("depth_km", f"{depth_km:g} km cannot be used; give up to {DEEPEST_KM:g}")
        self.records, self.region = tuple(records), surroundings.region
        lengths = np.array([len(record.samples) for record in records])
        self.inside = np.arange(lengths.max()) < lengths[:, None]
        self.data = np.zeros(self.inside.shape)
        self.data[self.inside] = np.concatenate([record.samples for record in records])
        self.azimuths = np.radians([record.azimuth for record in records])
        self.slownesses, self.spreading = np.empty((2, len(records)))
        """In s/km; and each record's amplitude over what it would be at 40 degrees."""
        self._panels = []
        kinds = [(record.phase, record.dt_s) for record in records]
        for kind in dict.fromkeys(kinds):
            rows = np.flatnonzero([each == kind for each in kinds])
            self._panels.append(
                panel := _Panel([records[row] for row in rows.tolist()], rows, surroundings, depth_km)
            )
            self.slownesses[rows], self.spreading[rows] = panel.rays_s_km, panel.spreading
        self._steepness = np.empty((len(self.region.tops_km), len(records)))
        for panel in self._panels:
            self._steepness[:, panel.rows] = panel.slownesses[:, :, 0, 2]

    def steepness(self, depth_km: float) -> Floats:
        """The direct waves' vertical slowness."""
        return self._steepness[self.region.layer_at(depth_km)]

    def onsets_s(self, depth_km: float) -> Floats:
        """When the direct waves from a depth would cross the top of the half-space."""
        tops = self.region.tops_km
        heights = np.append(np.diff(tops.clip(depth_km)), min(tops[-1] - depth_km, 0))
        return heights @ self._steepness

    def synthetics(self, subevents: Sequence[SubEvent], shifts_s: Floats | float = 0.0) -> Floats:
        """Time counts from the direct wave of the first sub-event, which `shifts_s` makes later."""
        lags = shifts_s - self.onsets_s(subevents[0].depth_km)
        return np.sum([self.traces(source, lags, source.unit_tensor[None])[:, 0] for source in subevents], 0)

    def traces(self, source: SubEvent, lags_s: Floats, tensors: Floats, *, partials: bool = False) -> Floats:
        """[record, tensor, sample] with each of `tensors` [n, 6] in place of the source's unit tensor.

        With `partials` there follow the derivatives with its depth and its delay, and each triangle's trace
        for the whole moment.
        """
        ahead = source.offset_km * np.cos(self.azimuths - np.radians(source.offset_azimuth))
        delays = lags_s + source.delay_s - self.slownesses * ahead
        count = len(tensors) + partials * (2 + len(source.time_function))
        traces = np.zeros((len(self.records), count, self.inside.shape[1]))
        for panel in self._panels:
            spectra = panel.spectra(source, self.region, delays[panel.rows], tensors, partials)
            width = panel.gain.shape[-1]
            traces[panel.rows, :, :width] = np.fft.irfft(spectra)[..., :width] * panel.gain
        return traces


class _Panel:
    """Records of one phase and one sampling interval."""

    def __init__(
        self, records: Sequence[BodyWave], rows: Integers, surroundings: Surroundings, depth_km: float
    ) -> None:
        from scipy.fft import next_fast_len

        region, phase, dt = surroundings.region, records[0].phase, records[0].dt_s
        self.rows, self._rupture = rows, surroundings.rupture
        starts = np.array([record.start_s for record in records])
        lengths = np.array([len(record.samples) for record in records])
        npts = 2 * next_fast_len(int((lengths + (starts + _PRECURSOR_S).clip(0) / dt).max()), real=True)
        needed = _BYTES_PER_WAVE_SAMPLE * len(records) * npts * (len(region.tops_km) + 10)
        require_memory(needed, "these synthetics", "use fewer samples, records or layers")
        fading = _DAMPING / (npts * dt)
        self._omega = 2 * np.pi * np.fft.rfftfreq(npts, dt) - 1j * fading
        steps = np.arange(lengths.max())
        self.gain = (np.exp(fading * dt * steps) / dt * (steps < lengths[:, None]))[:, None]

        distances = np.array([*(record.distance_deg for record in records), _REFERENCE_DEG])
        rays = mantle_rays(phase[0], depth_km, distances)
        below = Medium(region.vp[-1], region.vs[-1], region.density[-1])
        path = path_gain(phase, rays, distances, depth_km, below, surroundings.receiver)
        self.spreading = path[:-1] / path[-1]
        own = rays.slowness_s_rad / (EARTH_RADIUS_KM - depth_km)
        self.rays_s_km = np.array(
            [record.slowness_s_km or p for record, p in zip(records, own, strict=False)]
        )

        responses = {each: each.at(self._omega / (2 * np.pi)) for each in {r.response for r in records}}
        onward = np.array([responses[record.response] for record in records]) * self._advance(starts)
        onward *= path[:-1, None] * along_rays(np.array([r.attenuation_s for r in records]), self._omega)
        waves = departures(region, phase, self.rays_s_km, dt, npts, _DAMPING)
        self._amplitudes = waves.amplitudes * onward[:, None]
        turn = np.exp(1j * np.radians([record.azimuth for record in records]))[:, None]
        self.slownesses, motion = (_north_east_down(v, turn) for v in (waves.slownesses, waves.polarisations))
        couples = motion[..., :, None] * self.slownesses[..., None, :]
        both = couples + np.triu(couples.swapaxes(-1, -2), 1)
        self._radiation = both[..., focal.ROWS, focal.COLUMNS].swapaxes(-1, -2)  # [layer, ray, 6, wave]

    def _advance(self, times_s: Floats) -> Complexes:
        """exp(iωt) along a new last axis, as powers: a product costs a tenth of an exponential."""
        factors = np.empty((*times_s.shape, len(self._omega)), complex)
        factors[...] = np.exp(1j * self._omega[1].real * times_s)[..., None]
        factors[..., 0] = np.exp(1j * self._omega[0] * times_s)
        return np.cumprod(factors, axis=-1, out=factors)

    def spectra(
        self, source: SubEvent, region: SourceRegion, delays_s: Floats, tensors: Floats, partials: bool
    ) -> Complexes:
        layer = region.layer_at(source.depth_km)
        slownesses, radiation = self.slownesses[layer], source.moment_nm * self._radiation[layer]
        waves = self._advance(
            slownesses[..., 2] * (source.depth_km - region.tops_km[layer]) - delays_s[:, None]
        )
        waves *= self._amplitudes[layer]
        triangles = self._triangles(source, slownesses)
        pulse = np.array(source.time_function) @ triangles
        if not partials:
            return _mixed(tensors @ radiation, waves * pulse)
        own, count = (source.unit_tensor @ radiation)[:, None], len(tensors) + 2
        spectra = np.empty((len(waves), count + len(source.time_function), len(self._omega)), complex)
        weights = np.concatenate([tensors @ radiation, own * slownesses[:, None, :, 2], -own], axis=1)
        spectra[:, :count] = _mixed(weights, waves * pulse)
        spectra[:, count - 2 : count] *= 1j * self._omega
        if self._rupture is None:
            np.multiply(_mixed(own, waves), triangles, out=spectra[:, count:])
        else:
            np.einsum("rwf,rwkf->rkf", own[:, 0, :, None] * waves, triangles, out=spectra[:, count:])
        return spectra

    def _triangles(self, source: SubEvent, slownesses: Floats) -> Complexes:
        """[..., triangle, frequency], of unit area. A line source has other widths for each ray and wave."""
        widths = np.array(source.half_width_s)
        if self._rupture is not None:
            if (stretch := 1 - slownesses @ self._rupture.velocity).min() <= 0:
                raise FieldError(
                    "speed_km_s",
                    f"at {self._rupture.speed_km_s:g} km/s the rupture outruns its waves; lower it",
                )
            widths = widths * stretch
        step = self._advance(-widths)
        triangles = np.repeat(step[..., None, :], len(source.time_function), axis=-2)
        triangles[..., 0, :] = boxcar_spectrum(self._omega, widths[..., None], step) ** 2
        return np.cumprod(triangles, axis=-2, out=triangles)


def _mixed(weights: Floats, waves: Complexes) -> Complexes:
    """A product of real and complex matrices, done as real ones."""
    return (weights @ waves.view(float)).view(complex)


def _north_east_down(vectors: Floats, turn: Complexes) -> Floats:
    horizontal = (vectors[..., 0] + 1j * vectors[..., 1]) * turn
    return np.stack([horizontal.real, horizontal.imag, vectors[..., 2]], axis=-1)
