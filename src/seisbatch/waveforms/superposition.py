"""Sums of point sources at any receivers, interpolated from a library."""

import logging
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers
from seisbatch.errors import InputError
from seisbatch.machine import require_memory
from seisbatch.waveforms import cylindrical
from seisbatch.waveforms.cylindrical import GRADIENT, TENSION
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.waveforms.fields import hooke
from seisbatch.waveforms.mechanisms import require_explosion
from seisbatch.waveforms.pulses import boxcar_spectrum
from seisbatch.waveforms.stencils import Stencil, stencil

if TYPE_CHECKING:
    from seisbatch.earth.layered import LayeredModel

log = logging.getLogger(__name__)

_SAMPLES_AT_A_TIME = 1 << 18  # complex numbers in a working array
_DISTANCES_AT_A_TIME = 16
_NODES_PER_LENGTH = 4  # to a wavelength, or to the range from the source


class Table(NamedTuple):
    """What a sum needs of a library, whether of waves or static.

    Attributes:
        read: From a source, a receiver and rising indices of distances to spectra [distance, function,
            frequency] at `omega`, with time counted from `start_times_s` [source, receiver, distance].
        moduli: [receiver, 5, frequency]: A, C, F, L, N in GPa.
        period_s: The shortest that matters.
    """

    model: "LayeredModel"
    source_depths_km: Floats
    receiver_depths_km: Floats
    distances_km: Floats
    functions: tuple[str, ...]
    omega: Complexes
    read: Callable[[int, int, Integers], Array]
    start_times_s: Floats
    moduli: Array
    period_s: float


class Superposition:
    """Each source of a fault with each receiver [receiver, 3]. Making one checks that the sum can be done."""

    def __init__(self, table: Table, fault: FiniteFault, places_km: Floats) -> None:
        self.table, self.fault, model = table, fault, table.model
        self.rows = GRADIENT.stop if cylindrical.has_strain(table.functions) else GRADIENT.start
        needed = len(places_km) * (300.0 * len(fault) + 100.0 * self.rows * len(table.omega))
        require_memory(needed, "this sum", "take fewer receivers at a time, or run it as a job")

        self._strengths = np.transpose([source.strengths for source in fault.sources])
        source_layers = model.layers_at(fault.depth_km)
        for source in np.flatnonzero(model.fluid[source_layers]):
            require_explosion(self._strengths[:, source], fault.depth_km[source])
        cylindrical.require_functions(table.functions, self._strengths)
        receiver_layers = model.layers_at(places_km[:, 2])
        self._in_fluid = model.fluid[receiver_layers]
        if self._in_fluid.any() and not {f"P{name[1:3]}" for name in table.functions} <= {*table.functions}:
            raise InputError("a receiver is in a fluid, and the library lacks its P functions; compute all")

        def in_depth(what: str, axis: Floats, depths: Floats, layers: Integers) -> Stencil:
            return stencil(what, axis, depths, (model.layers_at(axis), layers))

        self._sources = in_depth("source depth", table.source_depths_km, fault.depth_km, source_layers)
        self._receivers = in_depth(
            "receiver depth", table.receiver_depths_km, places_km[:, 2], receiver_layers
        )
        # Pairs run by receiver, then by source.
        north, east = places_km[:, :1] - fault.north_km, places_km[:, 1:2] - fault.east_km
        self._azimuths, distances = np.degrees(np.arctan2(east, north)).ravel(), np.hypot(north, east)
        self._distances = stencil("distance", table.distances_km, distances.ravel())

        slowest = np.where(model.fluid, model.vp, model.vs)
        speeds = np.minimum.outer(slowest[receiver_layers], slowest[source_layers])
        ranges = np.hypot(distances, places_km[:, 2:] - fault.depth_km)
        if not ranges.all():
            raise InputError("a receiver is at a point source, where the field is infinite; move it")
        self._lengths = np.minimum(ranges, speeds * np.maximum(table.period_s, fault.rise_time_s))

    def warn_if_coarse(self) -> None:
        gaps = {
            "distances": self._distances.gaps.reshape(self._lengths.shape),
            "source depths": self._sources.gaps,
            "receiver depths": self._receivers.gaps[:, None],
        }
        for name, gap in gaps.items():
            coarseness = _NODES_PER_LENGTH * gap / self._lengths
            if coarseness.max() > 1:
                log.warning(
                    "the library's %s are too far apart to interpolate well; space them by %.2g km or less%s",
                    name,
                    self._lengths[coarseness > 1].min() / _NODES_PER_LENGTH,
                    ", or use a longer pulse" * bool(np.isfinite(self.table.period_s)),
                )

    def start_times_s(self) -> Floats:
        """[receiver]: the earliest start of the windows that add up there."""
        receivers, sources = np.indices(self._lengths.shape).reshape(2, -1, 1)
        nodes = self._sources.nearest[sources], self._receivers.nearest[receivers], self._distances.nodes
        starts = (self.table.start_times_s[nodes] * self._distances.weights).sum(axis=1)
        return (starts.reshape(self._lengths.shape) + self.fault.delay_s).min(axis=1)

    def spectra(self, starts_s: Floats) -> Complexes:
        """[receiver, row, frequency] in north, east and down, as `cylindrical` orders and scales the rows."""
        from scipy.sparse import csr_array

        omega = self.table.omega
        total = np.zeros((len(starts_s), self.rows * len(omega)), np.complex128)
        step = max(1, _SAMPLES_AT_A_TIME // (total.shape[1] + 100))
        for source, receiver, pairs, weights in self._groups():
            nodes = np.unique(self._distances.nodes[pairs])
            starts = self.table.start_times_s[source, receiver, nodes]
            spectra = self.table.read(source, receiver, nodes)
            spectra = spectra * np.exp(-1j * omega * (starts - starts[0])[:, None, None])
            patterns = cylindrical.patterns(self.table.functions, spectra, self.table.distances_km[nodes])
            alike = [np.ascontiguousarray(patterns[:, :, rows]) for rows in cylindrical.rows_like(self.rows)]
            for first in range(0, len(pairs), step):
                part = pairs[first : first + step]
                at, by = np.divmod(part, len(self.fault))
                fields = self._interpolated(part, nodes, alike)
                lags = self.fault.delay_s[by] + starts[0] - starts_s[at]
                fields *= _slip_spectra(omega, lags, self.fault.rise_time_s[by])[:, None]
                reached, row = np.unique(at, return_inverse=True)
                adding = csr_array((weights[first : first + step], (row, np.arange(len(part)))))
                total[reached] += (adding @ fields.reshape(len(part), -1).view(np.float64)).view(
                    np.complex128
                )
        return total.reshape(len(starts_s), self.rows, len(omega))

    def stress(self, spectra: Complexes) -> Complexes:
        """[receiver, 3, 3, frequency]. In a fluid the strains all but cancel, so its tension is used."""
        gradient = spectra[:, GRADIENT].reshape(len(spectra), 3, 3, -1).transpose(1, 2, 0, 3)
        moduli = self.table.moduli[self._receivers.nearest].swapaxes(0, 1)
        stress = hooke(moduli, gradient).transpose(2, 0, 1, 3)
        stress[self._in_fluid] = np.eye(3)[..., None] * spectra[self._in_fluid, TENSION, None, None]
        return stress

    def _groups(self) -> Iterator[tuple[int, int, Integers, Floats]]:
        """A source and a receiver of the library, pairs at like distances that use them, and weights."""
        ranks = np.argsort(np.argsort(self.table.distances_km))[self._distances.nodes[:, 0]]
        for source, by, source_weights in _users(self._sources):
            for receiver, at, receiver_weights in _users(self._receivers):
                pairs = (at[:, None] * len(self.fault) + by).ravel()
                weights = np.outer(receiver_weights, source_weights).ravel()
                order = np.argsort(ranks[pairs], kind="stable")
                bands = ranks[pairs[order]] // _DISTANCES_AT_A_TIME
                for chosen in np.split(order, 1 + np.flatnonzero(np.diff(bands))):
                    yield source, receiver, pairs[chosen], weights[chosen]

    def _interpolated(self, pairs: Integers, nodes: Integers, patterns: list[Complexes]) -> Complexes:
        """[pair, row, frequency], from the patterns at `nodes` that go as Z and as T."""
        azimuths, windows = self._azimuths[pairs], self._distances.nodes[pairs]
        amplitudes = cylindrical.amplitudes(self._strengths[:, pairs % len(self.fault)], azimuths)
        weights = self._distances.weights[pairs].T[:, None]
        bounds = [0, *(1 + np.flatnonzero(np.diff(windows[:, 0]))), len(pairs)]
        fields = np.empty((len(pairs), self.rows, len(self.table.omega)), np.complex128)
        for amplitude, rows, pattern in zip(
            amplitudes, cylindrical.rows_like(self.rows), patterns, strict=True
        ):
            mix = (weights * amplitude).reshape(-1, len(pairs)).T
            # Neighbours that lie between the same four distances are one matrix product.
            for first, last in pairwise(bounds):
                known = pattern[np.searchsorted(nodes, windows[first])].reshape(mix.shape[1], -1)
                found = (mix[first:last] @ known.view(np.float64)).view(np.complex128)
                fields[first:last, rows] = found.reshape(last - first, len(rows), -1)
        return cylindrical.turned(fields, azimuths)


def _users(depths: Stencil) -> Iterator[tuple[int, Integers, Floats]]:
    """Each depth of the library that counts, the values that use it, and by how much."""
    for node in np.unique(depths.nodes[depths.weights != 0]):
        weights = (depths.weights * (depths.nodes == node)).sum(axis=1)
        yield int(node), np.flatnonzero(weights), weights[weights != 0]


def _slip_spectra(omega: Complexes, lags_s: Floats, rise_times_s: Floats) -> Complexes:
    """[source, frequency]: of boxcars with unit area."""
    spectra = np.exp(-1j * omega * lags_s[:, None])
    if rise_times_s.any():
        lengths, which = np.unique(rise_times_s, return_inverse=True)
        spectra *= boxcar_spectrum(omega, lengths[:, None])[which]
    return spectra
