"""Cut a library into tiles, estimate them, and compute one."""

import math

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.machine import require_memory
from seisbatch.waveforms.library import Tile
from seisbatch.waveforms.mechanisms import FUNCTIONS, exists
from seisbatch.wavenumber.integration import BLOCK, integrate
from seisbatch.wavenumber.plane_waves import plane_wave_spectra
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.sampling import Sampling
from seisbatch.wavenumber.wholespace import whole_space

_MAX_PAIRS = 256
_MAX_DISTANCES = 256
_MAX_FREQUENCIES = 16
_ROWS_WANTED = 128  # pairs of depths × frequencies: enough to make each Bessel table worth its cost
_TILES_WANTED = 32

# Seconds on one core of today, per wavenumber. They order the tasks and give a rough cost.
_PER_NODE = 2.0e-8
_ANISOTROPY = 1.6  # a node of a transversely isotropic model, against an isotropic one
_PER_PAIR = 3.0e-8
_PER_TRACE_SET = 8.0e-10
_PER_BESSEL = 4.0e-9
_PER_RESULT = 1.0e-6  # per spectral sample of all 15 functions, not per wavenumber

_PROGRAM_BYTES = 200e6

_METHODS = {"wholespace": whole_space, "plane_waves": plane_wave_spectra}


class Tiling:
    """Tiles of one shape that cover a library. They depend on the problem alone, not on who computes it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        sources, receivers, distances = problem.survey.shape
        pairs = _MAX_PAIRS // (2 if problem.strain else 1)
        receiver_step = _even_step(receivers, pairs // min(sources, 16))
        source_step = _even_step(sources, pairs // receiver_step)
        wanted = min(_ROWS_WANTED // (source_step * receiver_step), len(problem.frequencies) // _TILES_WANTED)
        # A filter's corners move with frequency, so each then has a grid of its own.
        frequency_step = 1 if problem.phase_velocities_km_s else min(max(wanted, 1), _MAX_FREQUENCIES)
        self.shape = (source_step, receiver_step, _even_step(distances, _MAX_DISTANCES), frequency_step)
        extents = (range(sources), range(receivers), range(distances), problem.frequencies)
        self._starts = [extent[::step] for extent, step in zip(extents, self.shape, strict=True)]

    def __len__(self) -> int:
        return math.prod(map(len, self._starts))

    def __getitem__(self, number: int) -> Tile:
        position = np.unravel_index(number, [len(starts) for starts in self._starts])
        cuts = zip(self._starts, position, strict=True)
        return Tile(*(slice(starts[i], min(starts[i] + starts.step, starts.stop)) for starts, i in cuts))

    @property
    def result_bytes(self) -> float:
        survey = self.problem.survey
        return 8.0 * math.prod(survey.shape) * len(self.problem.functions) * survey.frequency_count

    def estimate(self) -> tuple[Floats, float]:
        """Rough seconds for each tile, and bytes for a process. Refuses what cannot be computed here."""
        problem, survey = self.problem, self.problem.survey
        fewer = "use fewer samples, distances or depths, or split the job"
        # Headers of every trace, the list of tiles, and one receiver's traces when they are exported.
        functions = max(len(problem.functions), len(FUNCTIONS))
        listed = 64.0 * math.prod(survey.shape) + 200.0 * len(self) + 64.0 * functions * survey.npts
        moduli = 400.0 * (len(problem.model) + survey.shape[1]) * survey.frequency_count * problem.strain
        fixed = _PROGRAM_BYTES + listed + moduli + 100.0 * functions * math.prod(self.shape)
        require_memory(fixed, "this job", fewer)

        blocks = self._starts[-1]
        probes = np.unique(np.geomspace(1, len(blocks), 12).round().astype(int)) - 1
        costs, most_wavenumbers = [], 0.0
        for first in range(0, len(self), len(blocks)):
            sizes = self._grid_sizes([self[first + probe] for probe in probes])
            most_wavenumbers = max(most_wavenumbers, *sizes)
            costs.append(self._seconds(self[first], np.interp(np.arange(len(blocks)), probes, sizes)))
        nodes = 2 * len(problem.model) + self.shape[0] + self.shape[1]
        memory = fixed + most_wavenumbers * (100 + 32 * (nodes + _MAX_PAIRS) / BLOCK)
        coarser = "check the units of dt and of the speeds, or use a larger dt or a shorter window"
        require_memory(memory, f"a sum over {most_wavenumbers:.3g} wavenumbers", coarser)
        return np.concatenate(costs), memory

    def _grid_sizes(self, tiles: list[Tile]) -> list[float]:
        """For tiles that differ only in frequency."""
        problem = self.problem
        if problem.method == "wholespace":
            return [0.0] * len(tiles)
        if problem.method == "plane_waves":
            return [float(self.shape[2])] * len(tiles)
        sampling, slowness = Sampling.for_tile(problem, tiles[0]), 1 / problem.bounds.slowest
        return [sampling.size(problem.omega(tile.frequencies)[-1], slowness) for tile in tiles]

    def _seconds(self, tile: Tile, grid_sizes: Floats) -> Floats:
        sources, receivers, distances, _ = (axis.stop - axis.start for axis in tile)
        blocks, pairs = self._starts[-1], sources * receivers
        frequencies = np.diff(blocks, append=blocks.stop)
        problem = self.problem
        nodes = (2 * len(problem.model) + sources + receivers) * (
            1 if problem.model.isotropic else _ANISOTROPY
        )
        sets = max(len(problem.functions) / len(FUNCTIONS), 1)
        columns = 0 if problem.method == "plane_waves" else distances * (2 if problem.hankel_above_kr else 1)
        per_frequency = _PER_NODE * nodes + pairs * sets * (_PER_PAIR + _PER_TRACE_SET * columns)
        per_wavenumber = frequencies * per_frequency + _PER_BESSEL * columns
        return grid_sizes * per_wavenumber + _PER_RESULT * sets * pairs * distances * frequencies


def compute_tile(problem: Problem, tile: Tile, functions: tuple[str, ...] | None = None) -> Array:
    """The tile's part of `GreensLibrary.spectra`, for these of the problem's functions or for all."""
    slots = {name: slot for slot, name in enumerate(functions or problem.functions)}
    omega = problem.omega(tile.frequencies)
    if problem.method == "plane_waves":  # Their first sample is the limit at zero frequency, and is timed so.
        omega = problem.survey.omega_at(np.arange(tile.frequencies.start, tile.frequencies.stop))
    shift = np.exp(1j * omega * problem.survey.start_times_s(*tile[:3])[..., None])
    if problem.method != "plane_waves":
        level = problem.source_depths[tile.sources, None] == problem.receiver_depths[tile.receivers]
        shift[level[..., None] & (problem.survey.distances_km[tile.distances] == 0)] = 0
    shift[problem.silent_sources[tile.sources]] = 0
    stored = np.zeros((*shift.shape[:3], len(slots), shift.shape[3]), np.complex64)
    in_fluid = problem.fluid_sources[tile.sources]
    with np.errstate(over="ignore"):
        for name, spectra in _METHODS.get(problem.method, integrate)(problem, tile):
            if name in slots:
                stored[:, :, :, slots[name]] = spectra * shift
                if not exists(name, source_in_fluid=True, receiver_in_fluid=True):
                    stored[in_fluid, :, :, slots[name]] = 0
    if not np.isfinite(stored.view(np.float32)).all():
        raise InputError(f"{problem.model.name}: the field overflows; check the units of all inputs")
    return stored


def _even_step(count: int, most: int) -> int:
    """The size of the fewest equal groups of at most `most`."""
    return math.ceil(count / math.ceil(count / most))
