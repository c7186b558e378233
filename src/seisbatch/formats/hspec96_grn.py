"""hspec96.grn: CPS's spectra of Green's functions, in Fortran sequential records."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from seisbatch.arrays import Array
from seisbatch.errors import InputError
from seisbatch.formats.file96 import GREEN_SLOTS, UNDEFINED
from seisbatch.formats.text import header_text
from seisbatch.waveforms.gather import Ray
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import PRESSURES

GRN_PATH = Path("hspec96.grn")
STRAIN_PATH = Path("hspec96ss.grn")  # only its name is CPS's; it holds a library in HDF5

_PROGRAMS = {1: "hspec96", 2: "hspec96p", 3: "hwhole96", 4: "hudson96"}
_METHOD_CODES = {"wavenumber": 1, "plane_waves": 2, "wholespace": 3}

_SAMPLING = "4f3ifi"  # α, lowest and highest frequency, dt, N, their indices from 1, df, N + 2
_PLACE = "13f"  # distance, start, two depths, three arrivals, six constants of the source layer
_FLAGS = f"{len(GREEN_SLOTS)}i"
_END = "2f"


def _sample_type(order: str) -> np.dtype[np.void]:
    """Every complex number is a record of its own."""
    return np.dtype([("before", order + "i4"), ("value", order + "c8"), ("after", order + "i4")])


def write_grn(stream: BinaryIO, library: GreensLibrary, band: range | None = None) -> None:
    """Write the spectral samples in `band`, or all."""
    survey = library.survey
    band = band or range(survey.frequency_count)
    df, alpha = 1 / survey.duration_s, survey.damping / survey.duration_s

    def record(layout: str, *values: object) -> None:
        size = struct.calcsize("=" + layout)
        stream.write(struct.pack(f"=i{layout}i", size, *values, size))

    record("i", _METHOD_CODES["wavenumber" if library.method == "modes" else library.method])
    edges = df * band[0], df * band[-1]
    record(_SAMPLING, alpha, *edges, survey.dt_s, survey.npts, band.start + 1, band.stop, df, survey.npts + 2)
    record("80s", header_text(library.model_name, 80).encode())
    starts, omega = survey.start_times_s(), survey.omega
    for index, spectra in library.each_spectrum():
        ray = library.ray(index)
        depths, arrivals = (
            (ray.source_depth_km, ray.receiver_depth_km),
            np.nan_to_num(ray.arrivals_s, nan=UNDEFINED),
        )
        record(_PLACE, ray.distance_km, starts[index], *depths, *arrivals, *ray.source_medium)
        present = {library.functions[number]: number for number in library.present(index)}
        record(_FLAGS, *(name in present for name in GREEN_SLOTS))
        # CPS stores tension over ω², and counts damping from the origin time but phase from the first sample.
        stored = [
            spectra[present[n]] / (omega**2 if n in PRESSURES else 1) for n in GREEN_SLOTS if n in present
        ]
        samples = np.empty((len(band), len(stored)), _sample_type("="))
        samples["before"] = samples["after"] = 8
        by_frequency = np.reshape(stored, (-1, len(omega)))[:, band.start : band.stop].T
        samples["value"] = by_frequency * np.float32(np.exp(-alpha * starts[index]))
        stream.write(samples.data)
    record(_END, -1.0, 0.0)


class Block(NamedTuple):
    """One source and receiver. `spectra` is [function, frequency], as in `GreensLibrary`."""

    ray: Ray
    start_s: float
    functions: tuple[str, ...]
    spectra: Array


@dataclass
class GrnFile:
    """An open file of either byte order. Its whole structure is checked before any block is given out."""

    path: Path
    stream: BinaryIO

    def __post_init__(self) -> None:
        self._order = ">" if self.stream.read(4) == struct.pack(">i", 4) else "<"
        self.stream.seek(0)
        self.program = _PROGRAMS.get(self._record("i")[0], "unknown")
        self._alpha, _, _, dt, self.npts, first, last, _, _ = self._record(_SAMPLING)
        if not (
            1 <= first <= last <= self.npts // 2 + 1
            and 0 < dt < np.inf
            and 0 <= self._alpha * dt * self.npts < 80
        ):
            raise self._damaged()
        self.dt_s = float(str(np.float32(dt)))  # 0.1, not 0.10000000149
        self.damping = self._alpha * self.dt_s * self.npts
        self.model_name = self._record("80s")[0].decode("latin-1").strip()
        self._band = range(first - 1, last)
        self._places = list(self._scan())

    def __iter__(self) -> Iterator[Block]:
        for offset, place, functions in self._places:
            self.stream.seek(offset)
            stored = np.frombuffer(self.stream.read(self._size(functions)), _sample_type(self._order))
            if (stored["before"] != 8).any() or not np.isfinite(stored["value"]).all():
                raise self._damaged()
            distance, start, source_depth, receiver_depth = place[:4]
            spectra = np.zeros((len(functions), self.npts // 2 + 1), np.complex128)
            spectra[:, self._band.start : self._band.stop] = stored["value"].reshape(len(self._band), -1).T
            arrivals = tuple(np.nan if time == UNDEFINED else time for time in place[4:7])
            ray = Ray(distance, source_depth, receiver_depth, arrivals, place[7:])
            yield Block(ray, start, functions, spectra * np.exp(self._alpha * start))

    def _scan(self) -> Iterator[tuple[int, tuple[float, ...], tuple[str, ...]]]:
        while True:
            (size,) = struct.unpack(self._order + "i", self.stream.read(4).ljust(4, b"\xff"))
            self.stream.seek(-4, 1)
            if size == struct.calcsize(_END):
                self._record(_END)
                return
            place = self._record(_PLACE)
            functions = tuple(
                name for name, flag in zip(GREEN_SLOTS, self._record(_FLAGS), strict=True) if flag
            )
            if not np.isfinite(place).all():
                raise self._damaged()
            yield self.stream.tell(), place, functions
            self.stream.seek(self._size(functions), 1)

    def _size(self, functions: tuple[str, ...]) -> int:
        return len(functions) * len(self._band) * _sample_type(self._order).itemsize

    def _record(self, layout: str) -> tuple[Any, ...]:
        framed = struct.Struct(f"{self._order}i{layout}i")
        raw = self.stream.read(framed.size)
        if len(raw) < framed.size:
            raise self._damaged()
        before, *values, after = framed.unpack(raw)
        if not before == after == framed.size - 8:
            raise self._damaged()
        return tuple(values)

    def _damaged(self) -> InputError:
        problem = f"cut short or damaged near byte {self.stream.tell()}, or not hspec96's; run hspec96 again"
        return InputError.at(self.path, None, problem)
