"""Generalized rays by the method of Cagniard and de Hoop.

With s = iω, a ray's motion of azimuthal order m from a force is

    s / (2π² ρ v²) Im ∫ A(p) K_m(s p r) exp(−s Σ h η) (p / η) dp,

where A is the product of radiation, coefficients and polarisation, and a moment has one more s. On the
contour where p r + Σ h η is real, that is a function of time convolved with the tails of K_m.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from math import ceil, floor

import numpy as np

from seisbatch.arrays import Complexes, Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, Packed, aligned_zeros
from seisbatch.earth.slowness import SH, SV, P
from seisbatch.rays.codes import RayCode
from seisbatch.rays.coefficients import slot_of
from seisbatch.rays.flat import FlatRays, Span
from seisbatch.rays.kernel.layout import FACE_SLOTS, STEPS_A_CELL, Bundles, Layers, Lists, Scratch, Tree
from seisbatch.rays.lifetimes import FADE, Lifetimes
from seisbatch.rays.polynomials import SPLINE_ORDER, cell_rule
from seisbatch.rays.tails import MOST_LAG, Expansion, Lags, functions_of
from seisbatch.rays.windows import BLUR_STEPS, OVERSAMPLING, last_step, window_spectra
from seisbatch.waveforms.filters import fast_length, ramp
from seisbatch.waveforms.mechanisms import AZIMUTHAL_ORDERS, FUNCTIONS
from seisbatch.waveforms.survey import Survey

_add_products = Kernel("seisbatch.rays.kernel.series", "add_products")
_add_rays = Kernel("seisbatch.rays.kernel.cells", "add_rays")
_empty_rows = Kernel("seisbatch.rays.kernel.series", "empty_rows")

_IS_MOMENT = np.array([name[2] != "F" for name in FUNCTIONS])
_AXIAL_POWERS = np.array([abs(AZIMUTHAL_ORDERS[name[1:]] - (name[0] != "Z")) for name in FUNCTIONS])
_STEEPEST = 0.05  # the most distance for each km of height that counts as next to the axis
_CACHED_SAMPLES = 24_000  # so many are convolved at a time
_ONSET, _LEAST = 4, 5
_SPLINES_LEAD = SPLINE_ORDER - 2  # fine steps, for the two sets of splines in a convolution

expansion_of = lru_cache(Expansion)


class Contours:
    """Gives the spectra of some rays between one source and one receiver depth."""

    def __init__(self, rays: FlatRays, lives: Lifetimes, survey: Survey, near_field: bool) -> None:
        self.rays, self.survey = rays, survey
        self.expansion, self.step_s = expansion_of(near_field), survey.dt_s / OVERSAMPLING
        stack, ends = rays.span.stack, rays.span.ends
        layers = Layers(rays.slowness, np.array(stack.psv_density), ends.source_layer, ends.receiver_layer)
        self.bundles = _bundles(rays)
        self.fixed = Packed(layers, self.bundles)
        firsts = np.unique(rays.bundle_of, return_index=True)[1]
        self.lives = Lifetimes(*(column[firsts] for column in lives))
        self.fastest = float(stack.vp.max())
        self.room = np.empty(0)

    def spectra(self, distances: Floats, starts_s: Floats) -> Complexes:
        """[distance, function, frequency], for windows that start at these times."""
        spectra = np.zeros((len(distances), len(FUNCTIONS), self.survey.frequency_count), complex)
        for total, saddles, distance, start in zip(
            spectra, self._saddles(distances), distances, starts_s, strict=True
        ):
            end = start + self.step_s * last_step(self.survey)
            fades = np.minimum(self.lives.fades_s(distance, 2 * BLUR_STEPS * self.step_s), end)
            in_time = saddles[:, _ONSET] < end
            for fade in np.unique(fades[in_time]):
                chosen, stop = np.flatnonzero(in_time & (fades == fade)), min(FADE * fade, end)
                least = min(self.fastest * stop / MOST_LAG, _STEEPEST * self.lives.height_km[chosen].min())
                if distance >= least:
                    total += self._spectra(chosen, saddles, distance, start, fade, stop)
                else:  # Next to the axis each function goes as a power of the distance.
                    (nearest,) = self._saddles(np.array([least]))
                    scales = (distance / least) ** _AXIAL_POWERS[:, None]
                    total += scales * self._spectra(chosen, nearest, least, start, fade, stop)
        # Undo the smoothing by two sets of splines, and turn differences into derivatives.
        half = 0.5j * self.survey.omega * self.step_s
        blur = np.sinh(half) / half
        differences = (np.exp(-half) * blur) ** (1 + _IS_MOMENT[:, None])
        density = self.rays.span.stack.psv_density[self.rays.span.ends.source_layer]
        return spectra / (2 * np.pi**2 * density * blur ** (2 * SPLINE_ORDER) * differences)

    def _saddles(self, distances: Floats) -> Floats:
        """[distance, bundle, 6]: what the kernel takes, then the time and the slowness of the first onset."""
        saddles, fastest = self.rays.saddles(distances), self.bundles.branches.starts[:-1]
        slowness = self.rays.slowness[self.bundles.branches.items[fastest], None]
        heads = slowness * distances + self.bundles.intercepts[fastest, None]
        onsets = np.where(slowness < saddles.p, heads, saddles.time_s)
        columns = np.array([*saddles[:4], onsets, np.minimum(slowness, saddles.p)])
        return np.ascontiguousarray(columns.T)

    def _spectra(
        self, chosen: Integers, saddles: Floats, distance: float, start_s: float, fade_s: float, stop_s: float
    ) -> Complexes | float:
        first = floor((saddles[chosen, _ONSET].min() - start_s) / self.step_s)
        steps = ceil((stop_s - start_s) / self.step_s) + _SPLINES_LEAD - first
        if stop_s <= start_s + BLUR_STEPS * self.step_s:
            return 0.0
        lags = self.expansion.lags(
            distance * saddles[chosen, _LEAST].min(),
            distance / self.fastest,
            (steps + BLUR_STEPS) * self.step_s,
        )
        signals = self._signals(chosen, saddles, distance, start_s + first * self.step_s, steps, lags)
        times = start_s + self.step_s * (first - _SPLINES_LEAD + np.arange(steps))
        signals *= ramp((FADE * fade_s - times) / ((FADE - 1) * fade_s))
        return window_spectra(signals, first - _SPLINES_LEAD, self.survey, fade_in=first < -OVERSAMPLING)

    def _signals(
        self, chosen: Integers, saddles: Floats, distance: float, origin_s: float, steps: int, lags: Lags
    ) -> Floats:
        """[function, fine step]: the smoothed response to an impulse, from just before the origin."""
        rows, length = self.expansion.rows(lags), fast_length(steps + 3 * STEPS_A_CELL)
        powers, cells = int(rows.powers.max()) + 1, -(-steps // STEPS_A_CELL) + 1
        tree, rule = self._tree(cells, len(rows.powers) * lags.size), cell_rule()
        scratch = _scratch(len(self.rays.slowness), powers, lags.size)
        _add_rays(self.fixed, rows, rule, tree, scratch, chosen, saddles, float(distance), float(origin_s))

        tails = _tail_spectra(lags, powers, length, tree.width)
        emptying = Packed(rule, tree, len(rows.powers) * lags.size, aligned_zeros((LANES * tree.starts[-1],)))
        together = max(_CACHED_SAMPLES // (lags.size * length), 1) * lags.size
        series, transforms = np.zeros((together, 2 * length)), np.empty((together, length + 1), complex)
        sums = np.zeros((len(FUNCTIONS), length + 1), complex)
        adding = Packed(self.expansion.channels, rows.powers, tails.view(float), sums.view(float))
        for first in range(0, len(rows.powers) * lags.size, together):
            count = min(together, len(rows.powers) * lags.size - first)
            _empty_rows(emptying, series[:count], first)
            _add_products(adding, np.fft.rfft(series[:count], out=transforms[:count]).view(float), first)
        signals = np.diff(functions_of(np.fft.irfft(sums)[:, :steps]), prepend=0)
        signals[_IS_MOMENT] = np.diff(signals[_IS_MOMENT], prepend=0) / self.step_s
        return signals

    def _tree(self, cells: int, rows: int) -> Tree:
        starts = np.cumsum([0, *(cells >> level for level in range(cells.bit_length()))])
        if len(self.room) < (size := starts[-1] * rows * LANES):
            self.room = aligned_zeros((size,))
        return Tree(starts, self.room, np.zeros(starts[-1], np.int64), STEPS_A_CELL * self.step_s)


@lru_cache(maxsize=16)
def _tail_spectra(lags: Lags, powers: int, length: int, width_s: float) -> Complexes:
    return np.fft.rfft(lags.tails(powers, length // STEPS_A_CELL - 1, width_s), 2 * length)


def _scratch(media: int, powers: int, lags: int) -> Scratch:
    sizes = media, FACE_SLOTS * media, 12, 12, 18, powers, lags, 5
    room = aligned_zeros((2 * LANES * sum(sizes),))
    return Scratch(*(room[2 * LANES * a : 2 * LANES * b] for a, b in pairwise(accumulate(sizes, initial=0))))


def _lists(lists: Sequence[Sequence[int]]) -> Lists:
    items = np.array([item for each in lists for item in each], np.int64)
    return Lists(np.cumsum([0, *map(len, lists)]), items)


def _terms(span: Span, ray: RayCode) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """How the ray leaves and arrives, and its coefficients. On the surface, its reflections arrive too."""
    faces, (layers, waves, down) = span.faces(ray), ray
    factors = [
        FACE_SLOTS * faces[leg] + slot_of(waves[leg], waves[leg + 1], layers[leg] != layers[leg + 1])
        for leg in range(len(layers) - 1)
    ]
    leaves = 2 * waves[0] + down[0]
    yield leaves, 2 * waves[-1] + down[-1], tuple(sorted(factors))
    for reflected in ((SH,) if waves[-1] == SH else (P, SV)) * span.ends.on_surface:
        yield leaves, 2 * reflected + 1, tuple(sorted([*factors, slot_of(waves[-1], reflected, False)]))


def _bundles(rays: FlatRays) -> Bundles:
    span, count = rays.span, len(rays.kinematics)
    members: list[list[RayCode]] = [[] for _ in range(count)]
    for ray, bundle in zip(rays.rays, rays.bundle_of, strict=True):
        members[bundle].append(ray)

    def union(sets: Iterable[Iterable[int]]) -> set[int]:
        return set().union(*sets)

    media = [union(map(span.branches, each)) for each in members]
    branches = _lists([rays.fastest_first(each) for each in media])
    terms = [Counter(term for ray in each for term in _terms(span, ray)) for each in members]
    return Bundles(
        _lists([[medium for medium, _ in each] for each in rays.kinematics]),
        np.array([height for each in rays.kinematics for _, height in each]),
        _lists([sorted(union(map(span.faces, each))) for each in members]),
        np.array([(min(each) & ~1, (max(each) | 1) + 1) for each in media]),
        branches,
        rays.intercepts(np.repeat(np.arange(count), np.diff(branches.starts)), branches.items),
        np.cumsum([0, *map(len, terms)]),
        _lists([factors for each in terms for _, _, factors in each]),
        np.array([(*term[:2], number) for each in terms for term, number in each.items()]),
    )
