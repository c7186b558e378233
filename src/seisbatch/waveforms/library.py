"""A library of Green's functions, whichever method made it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, finite_vector, require_choice
from seisbatch.errors import FieldError, InputError
from seisbatch.machine import require_memory
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.mechanisms import FUNCTIONS, METRES, PointSource, exists
from seisbatch.waveforms.pulses import QUANTITIES, Pulse, Quantity, Synthesis
from seisbatch.waveforms.recording import Recorder, Records
from seisbatch.waveforms.superposition import Table
from seisbatch.waveforms.survey import Survey

if TYPE_CHECKING:
    import obspy

    from seisbatch.earth.layered import LayeredModel

Index = tuple[int, int, int]  # source, receiver, distance

FILE96_UNITS = ("CM", "CM/SEC", "CM/SEC/SEC")
_PER_TIME = ("", "/s", "/s^2")
_READ_BYTES = 16 << 20


class Tile(NamedTuple):
    """A box of the library that is computed in one piece."""

    sources: slice
    receivers: slice
    distances: slice
    frequencies: slice

    @property
    def in_spectra(self) -> tuple[slice, ...]:
        """Its place in `GreensLibrary.spectra`."""
        return self.sources, self.receivers, self.distances, slice(None), self.frequencies


@dataclass(frozen=True, eq=False)
class GreensLibrary(Recorder):
    """Green's functions in cm, for a moment of 1e20 dyne cm (1e13 N m) or a force of 1e15 dyne (1e10 N).

    Spectra are kept, so any pulse and quantity can be had later: see `with_pulse`. The P functions
    are tension in units of 1e4 Pa, whatever the quantity. A function that does not exist at some depths,
    such as ZDD for a source in a fluid, is zero there and is left out of streams and files.

    Attributes:
        spectra: [source, receiver, distance, function, frequency], in memory or in an HDF5 file.
            Displacement for an impulsive source, at ω = 2πf − i damping/duration, with time dependence
            exp(+iωt) and time counted from each trace's first sample.
        arrivals_s: [source, receiver, distance, 3]: ray times of the first P, SV and SH.
        source_media: [source, 6]: A, C, F, L, N in GPa and the density in g/cm³.
        method: As a job names it. The distances of "plane_waves" are slownesses in s/km.
        receiver_moduli: [receiver, 5, frequency]: A, C, F, L, N with attenuation, for stress. Without
            them the model's own are used.
    """

    survey: Survey
    spectra: Any = field(repr=False)
    arrivals_s: Floats = field(repr=False)
    source_media: Floats = field(repr=False)
    model_name: str
    method: str
    functions: tuple[str, ...] = FUNCTIONS
    pulse: Pulse = field(default_factory=Pulse)
    quantity: Quantity = "velocity"
    model: "LayeredModel | None" = field(default=None, repr=False)
    receiver_moduli: Complexes | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_choice("quantity", self.quantity, QUANTITIES)

    @property
    def units(self) -> str:
        return "cm" + _PER_TIME[self._derivatives]

    def with_pulse(self, pulse: Pulse | None = None, quantity: Quantity | None = None) -> "GreensLibrary":
        """The same library with another source time function, another quantity, or both."""
        return replace(self, pulse=pulse or self.pulse, quantity=quantity or self.quantity)

    def start_times_s(self) -> Floats:
        """Time of each first sample after the origin time, [source, receiver, distance]."""
        return self.survey.start_times_s() - self.pulse.advance_s(self.survey.dt_s)

    def traces(self, index: Any = ...) -> Floats:
        """[source, receiver, distance, function, time]. `index` is any NumPy index on the first four axes."""
        axes = np.indices(self.spectra.shape[:4], sparse=True)
        wanted = [np.broadcast_to(axis, self.spectra.shape[:4])[index] for axis in axes]
        require_memory(40.0 * wanted[0].size * self.survey.npts, "this selection", "take a part at a time")
        if not wanted[0].size:
            return np.empty((*wanted[0].shape, self.survey.npts))
        # HDF5 reads boxes, so the box around the selection is read first.
        box = self.spectra[tuple(slice(axis.min(), axis.max() + 1) for axis in wanted)]
        return self._traces(box[tuple(axis - axis.min() for axis in wanted)], wanted[3])

    def to_obspy(
        self,
        *,
        distance_km: float | None = None,
        source_depth_km: float | None = None,
        receiver_depth_km: float | None = None,
    ) -> "obspy.Stream":
        """The functions, in `units`, at the given distance and depths, or at all of those left out.

        The origin time is 1970-01-01T00:00:00, and the channel is the function's name.
        """
        import obspy

        chosen = self.select(source_depth_km, receiver_depth_km, distance_km)
        samples = np.prod([len(axis) for axis in chosen]) * len(self.functions) * self.survey.npts
        require_memory(16.0 * samples, "this stream", "choose a distance or a depth")
        gathers = (self._gather(index, self.spectra[index]) for index in product(*chosen))
        return obspy.Stream([trace for gather in gathers for trace in gather.to_obspy(self.units)])

    def seismogram(
        self,
        source: PointSource,
        *,
        azimuth: float,
        distance_km: float | None = None,
        source_depth_km: float | None = None,
        receiver_depth_km: float | None = None,
        components: Literal["ZRT", "ZNE"] = "ZRT",
        back_azimuth: float | None = None,
    ) -> "obspy.Stream":
        """Three components in m, m/s or m/s², and in a fluid P in Pa, with the origin time at 1970-01-01.

        The distance and depths are among the library's, and may be left out where it has only one.
        Angles are degrees from north; the back azimuth is by default the opposite of the azimuth.
        """
        require_choice("components", components, ("ZRT", "ZNE"))
        finite_vector("azimuth", azimuth)
        back_azimuth = (azimuth + 180) % 360 if back_azimuth is None else back_azimuth
        finite_vector("back_azimuth", back_azimuth)
        s, r, d = self.select(source_depth_km, receiver_depth_km, distance_km, single=True)
        index = (s[0], r[0], d[0])
        functions = self._gather(index, self.spectra[index])
        motion = functions.for_source(source, azimuth, back_azimuth, rotate=components == "ZRT")
        return motion.to_obspy("m" + _PER_TIME[self._derivatives], scale=METRES)

    def select(
        self,
        source_depth_km: float | None,
        receiver_depth_km: float | None,
        distance_km: float | None,
        *,
        single: bool = False,
    ) -> tuple[range, range, range]:
        """Indices along the three axes. None takes a whole axis, which if `single` must have one value."""
        survey = self.survey
        return (
            find_on_axis("source_depth_km", survey.source_depths_km, source_depth_km, single),
            find_on_axis("receiver_depth_km", survey.receiver_depths_km, receiver_depth_km, single),
            find_on_axis("distance_km", survey.distances_km, distance_km, single),
        )

    def gathers(self) -> Iterator[Gather]:
        """Every receiver's traces, in the order of `each_spectrum`."""
        return (self._gather(index, spectra) for index, spectra in self.each_spectrum())

    def each_spectrum(self) -> Iterator[tuple[Index, Any]]:
        """[function, frequency] in CPS's order (by distance, source, then receiver), in bounded memory."""
        sources, receivers, distances = self.survey.shape
        fit = max(1, _READ_BYTES // (8 * len(self.functions) * self.survey.frequency_count))
        steps = max(1, fit // (sources * receivers)), max(1, fit // receivers), fit
        for d0, s0, r0 in product(*map(range, (0, 0, 0), (distances, sources, receivers), steps)):
            slab = self.spectra[s0 : s0 + steps[1], r0 : r0 + steps[2], d0 : d0 + steps[0]]
            for d, s, r in np.ndindex(slab.shape[2], *slab.shape[:2]):
                yield (s0 + s, r0 + r, d0 + d), slab[s, r, d]

    def ray(self, index: Index) -> Ray:
        source, receiver, distance = index
        return Ray(
            float(self.survey.distances_km[distance]),
            float(self.survey.source_depths_km[source]),
            float(self.survey.receiver_depths_km[receiver]),
            tuple(self.arrivals_s[index]),
            tuple(self.source_media[source]),
        )

    def present(self, index: tuple[int, ...]) -> list[int]:
        """The numbers of the functions that exist at this source and receiver."""
        in_fluid = self.source_media[index[0], 3] == 0, self._fluid_receivers[index[1]]
        return [number for number, name in enumerate(self.functions) if exists(name, *in_fluid)]

    def table(self) -> Table:
        survey = self.survey
        if self.model is None or self.method == "plane_waves":
            raise InputError(
                f"sources cannot be placed in a library of {self.method}; compute it at distances"
            )
        elastic = self.model.media_at(survey.receiver_depths_km)[:, :5, None]
        return Table(
            self.model,
            survey.source_depths_km,
            survey.receiver_depths_km,
            survey.distances_km,
            self.functions,
            survey.omega,
            lambda source, receiver, distances: self.spectra[source, receiver, distances],
            self._start_times + self.pulse.advance_s(survey.dt_s),
            elastic if self.receiver_moduli is None else self.receiver_moduli,
            max(self.pulse.length_s(survey.dt_s), 2 * survey.dt_s),
        )

    def _in_time(self, spectra: Array, rate: bool) -> Floats:
        return self._syntheses[rate](spectra)

    def _motion(self, spectra: Array) -> tuple[Floats, str]:
        return self._syntheses[self._derivatives](spectra), "m" + _PER_TIME[self._derivatives]

    def _timed(self, records: Records, starts_s: Floats) -> Records:
        dt = self.survey.dt_s
        return replace(records, start_s=starts_s - self.pulse.advance_s(dt), dt_s=dt)

    def _traces(self, spectra: Array, functions: Any) -> Floats:
        """From spectra [..., frequency] of the functions with these numbers [...]."""
        traces = self._syntheses[self._derivatives](spectra)
        tension = np.array([name[0] == "P" for name in self.functions])[functions]
        if tension.any():
            traces[tension] = self._syntheses[0](spectra[tension])
        return traces

    def _gather(self, index: Index, spectra: Any) -> Gather:
        dt, start = self.survey.dt_s, Instant(second=float(self._start_times[index]))
        present = self.present(index)
        named = zip(present, self._traces(spectra[present], present), strict=True)
        traces = tuple(
            oriented_trace(self.functions[number], samples, dt, start) for number, samples in named
        )
        units = FILE96_UNITS[self._derivatives]
        return Gather(self.ray(index), traces, units, self.model_name, self.pulse.describe(dt))

    @property
    def _derivatives(self) -> int:
        return QUANTITIES.index(self.quantity)

    @cached_property
    def _start_times(self) -> Floats:
        return self.start_times_s()

    @cached_property
    def _fluid_receivers(self) -> Array:
        depths = self.survey.receiver_depths_km
        return (
            np.zeros(len(depths), bool)
            if self.model is None
            else self.model.fluid[self.model.layers_at(depths)]
        )

    @cached_property
    def _syntheses(self) -> list[Synthesis]:
        """For each of the `QUANTITIES`."""
        survey = self.survey
        rate = self.pulse.sample(survey.dt_s, survey.npts)
        return [Synthesis(rate, survey.dt_s, survey.damping, order) for order in range(len(QUANTITIES))]


def find_on_axis(name: str, axis: Floats, value: float | None, single: bool = False) -> range:
    """The place of `value`, or all places for None, which if `single` must be one."""
    if value is None:
        if single and len(axis) > 1:
            problem = f"the library has {len(axis)}, from {axis.min():g} to {axis.max():g} km; choose one"
            raise FieldError(name, problem)
        return range(len(axis))
    nearest = int(np.argmin(abs(axis - value)))
    if not np.isclose(axis[nearest], value, rtol=1e-6, atol=1e-9):
        raise FieldError(name, f"{value:g} km is not in the library; the nearest is {axis[nearest]:g} km")
    return range(nearest, nearest + 1)
