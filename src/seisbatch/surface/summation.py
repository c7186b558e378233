"""A library of Green's functions as a sum of surface-wave modes, cut into tiles."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from seisbatch.arrays import Array, Floats, require, require_choice
from seisbatch.earth.attenuation import LAWS, AttenuationLaw
from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import LayeredModel
from seisbatch.machine import require_memory
from seisbatch.surface import checks
from seisbatch.surface.excitation import excite, wave_of
from seisbatch.surface.roots import SECONDS_A_MODE_AND_LAYER, most_modes
from seisbatch.surface.stack import WAVES, flat_depths, stack_of
from seisbatch.surface.waves import describe, elastic_speeds, speed_changes
from seisbatch.waveforms.library import GreensLibrary, Tile
from seisbatch.waveforms.mechanisms import FUNCTIONS, PRESSURES, SLOPES, exists
from seisbatch.waveforms.survey import Survey

UNDAMPED = 1e-12
"""Modes are found at real frequencies, and a survey's damping must be above 0."""

_SECONDS_A_PHASE, _SECONDS_A_PRODUCT, _SECONDS_A_TILE = 4e-8, 2e-10, 5e-3
_MOST_DEPTHS, _MOST_DISTANCES, _MOST_FREQUENCIES = 16, 1024, 64
_TILE_BYTES, _PROGRAM_BYTES = 64e6, 200e6


@dataclass(frozen=True, eq=False)
class ModalSum:
    """The far-field term of every trapped mode, or of the slowest `modes` of each wave.

    Waves faster than the half-space's S speed are left out. The survey's damping is not used, so what arrives
    after a window wraps into it at full size. Tiles depend on these fields alone, and `self[n]` is the nth.
    """

    model: LayeredModel
    survey: Survey
    attenuation: AttenuationLaw = "futterman"
    modes: int | None = None
    strain: bool = False
    functions: tuple[str, ...] = ()

    method: ClassVar[str] = "modes"

    def __post_init__(self) -> None:
        model, survey = self.model, replace(self.survey, damping=UNDAMPED)
        object.__setattr__(self, "survey", survey)
        require_choice("attenuation", self.attenuation, LAWS)
        checks.checked_mode_limit("modes", self.modes)
        checks.require_stable(model)
        for field in ("source_depths_km", "receiver_depths_km"):
            checks.require_below_top(field, model, getattr(survey, field))
            flat_depths(model, getattr(survey, field))
        places = bool(self._in_fluid(survey.source_depths_km).all()), bool(self.fluid_receivers.any())
        existing = tuple(
            name for name in FUNCTIONS + PRESSURES + SLOPES * self.strain if exists(name, *places)
        )
        object.__setattr__(self, "functions", self.functions or existing)
        problem = (
            "a sum of modes is infinite at {} km, and holds only some wavelengths away; move the receiver"
        )
        require("distances_km", survey.distances_km, survey.distances_km > 0, problem)
        flatten(model).spreading(survey.distances_km)
        extremes = 2 * np.pi / survey.duration_s * np.array([1, survey.frequency_count - 1])
        speed_changes(model, extremes, self.attenuation, floor=True)
        checks.require_some_waves([model], self._waves, "ask for Z and R functions")

    def _in_fluid(self, depths_km: Floats) -> Array:
        return self.model.fluid[self.model.layers_at(depths_km)]

    @property
    def fluid_receivers(self) -> Array:
        return self._in_fluid(self.survey.receiver_depths_km)

    @property
    def _waves(self) -> list[Any]:
        return [wave for wave in WAVES if wave in map(wave_of, self.functions)]

    def _mode_counts(self, frequencies: Array) -> Floats:
        omega = 2 * np.pi / self.survey.duration_s * np.maximum(frequencies, 1)
        counts = [most_modes(stack_of(self.model, wave), omega, self.modes)[0] for wave in self._waves]
        return np.sum(counts, axis=0, dtype=float)

    @cached_property
    def shape(self) -> tuple[int, int, int, int]:
        """The numbers of sources, receivers, distances and frequencies in a tile."""
        *depths, distances = self.survey.shape
        sources, receivers = (min(count, _MOST_DEPTHS) for count in depths)
        distances = min(distances, _MOST_DISTANCES)
        fit = _TILE_BYTES // self._bytes_a_frequency(sources * receivers, distances)
        frequencies = min(fit, _MOST_FREQUENCIES, self.survey.frequency_count // 16)
        return sources, receivers, distances, max(int(frequencies), 1)

    def _bytes_a_frequency(self, pairs: int, distances: int) -> float:
        (modes,), rows = (
            self._mode_counts(np.array([self.survey.frequency_count - 1])),
            pairs * len(self.functions),
        )
        return 16 * modes * rows + 48 * distances * (modes + rows)

    @property
    def _starts(self) -> list[range]:
        extents = (*self.survey.shape, self.survey.frequency_count)
        return [range(0, extent, step) for extent, step in zip(extents, self.shape, strict=True)]

    def __len__(self) -> int:
        return math.prod(map(len, self._starts))

    def __getitem__(self, number: int) -> Tile:
        places = np.unravel_index(number, [len(axis) for axis in self._starts])
        starts = [axis[place] for axis, place in zip(self._starts, places, strict=True)]
        return Tile(*(slice(n, min(n + a.step, a.stop)) for n, a in zip(starts, self._starts, strict=True)))

    @property
    def result_bytes(self) -> float:
        return 8.0 * math.prod(self.survey.shape) * len(self.functions) * self.survey.frequency_count

    def estimate(self) -> tuple[Floats, float]:
        """Rough seconds for each tile, and bytes for a process. Refuses what cannot be computed here."""
        sources, receivers, distances, frequencies = self.shape
        listed = 64.0 * math.prod(self.survey.shape) + 200.0 * len(self) + 1000.0 * self.survey.npts
        memory = (
            _PROGRAM_BYTES + listed + frequencies * self._bytes_a_frequency(sources * receivers, distances)
        )
        require_memory(memory, "this job", "use fewer samples, modes, distances or depths")
        products = sources * receivers * len(self.functions)
        each = SECONDS_A_MODE_AND_LAYER * (len(self.model) + sources + receivers)
        each += distances * (_SECONDS_A_PHASE + _SECONDS_A_PRODUCT * products)
        costs = _SECONDS_A_TILE + each * frequencies * self._mode_counts(
            np.array(self._starts[-1]) + frequencies / 2
        )
        return np.tile(costs, len(self) // len(costs)), memory

    def compute(self, tile: Tile) -> Array:
        """The tile's part of `GreensLibrary.spectra`. There is nothing at zero frequency."""
        model, survey = self.model, self.survey
        sources, receivers = survey.source_depths_km[tile.sources], survey.receiver_depths_km[tile.receivers]
        depths, distances = np.append(sources, receivers), survey.distances_km[tile.distances]
        steps = np.arange(tile.frequencies.start, tile.frequencies.stop)
        omega = 2 * np.pi / survey.duration_s * np.maximum(steps, 1)
        changes = speed_changes(model, omega, self.attenuation, floor=True)
        spectra = np.empty(
            (len(sources), len(receivers), len(distances), len(self.functions), len(omega)), complex
        )
        for wave in self._waves:
            speeds = elastic_speeds(model, wave, omega, self.modes)
            modes = describe(model, wave, omega, speeds, changes=changes, depths_km=depths)
            terms = excite(model, wave, omega, modes, depths, len(sources), self.functions)
            spectra[..., list(map(self.functions.index, terms.functions)), :] = terms.spectra(
                omega, distances
            )
        shift = np.exp(1j * omega * survey.start_times_s(*tile[:3])[..., None]) * (steps > 0)
        spectra *= (shift * flatten(model).spreading(distances)[:, None])[..., None, :]
        for s, r in np.ndindex(spectra.shape[:2]):
            places = self._in_fluid(np.array([sources[s], receivers[r]]))
            spectra[s, r] *= np.array([exists(name, *places) for name in self.functions])[:, None]
        return spectra.astype(np.complex64)

    def library(self, spectra: Any, **presentation: Any) -> GreensLibrary:
        """The library that holds `spectra`, with its headers."""
        model, survey = self.model, self.survey
        stack = flatten(model)
        sources, receivers = stack.depths(survey.source_depths_km), stack.depths(survey.receiver_depths_km)
        arrivals = [[arrival_times(stack, s, r, survey.distances_km) for r in receivers] for s in sources]
        media = model.media_at(survey.source_depths_km)
        presentation.setdefault("functions", self.functions)
        return GreensLibrary(
            survey, spectra, np.array(arrivals), media, model.name, self.method, model=model, **presentation
        )


def modal_greens_functions(
    model: LayeredModel,
    survey: Survey,
    *,
    modes: int | None = None,
    attenuation: AttenuationLaw = "futterman",
    strain: bool = False,
) -> GreensLibrary:
    """Green's functions by summing surface-wave modes, in solid, fluid and transversely isotropic layers.

    They hold some wavelengths from the source, and lack all that is faster than the half-space's S waves.
    Nothing is damped, so the window must hold the slowest waves.

    Args:
        modes: How many of the slowest Love and Rayleigh modes to sum, if not all.
        attenuation: "futterman", "kjartansson" or "noncausal".
        strain: Whether to add the derivatives from which `field` makes strain, stress and rotation.
    """
    total = ModalSum(model, survey, attenuation, modes, strain)
    require_memory(
        total.estimate()[1] + total.result_bytes, "this library", "run it as a job, which streams to disk"
    )
    spectra = np.empty((*survey.shape, len(total.functions), survey.frequency_count), np.complex64)
    for tile in map(total.__getitem__, range(len(total))):
        spectra[tile.in_spectra] = total.compute(tile)
    return total.library(spectra)
