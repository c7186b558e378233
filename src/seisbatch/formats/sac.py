"""SAC files of header version 6, binary and alphanumeric, filled in as f96tosac does."""

import logging
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.formats.fortran import g_format
from seisbatch.formats.text import header_text, open_input
from seisbatch.waveforms.gather import KM_PER_DEGREE, Gather, Moment, Ray, Trace

log = logging.getLogger(__name__)

UNDEFINED = -12345
_HEADER_BYTES = 632

# Word numbers, from 0. CPS keeps the times of the extremes in two words that SAC leaves unused.
_FLOATS = {
    "delta": 0, "depmin": 1, "depmax": 2, "b": 5, "e": 6, "o": 7, "a": 8, "t0": 10, "t1": 11, "t2": 12,
    "stla": 31, "stlo": 32, "stel": 33, "stdp": 34, "evla": 35, "evlo": 36, "evdp": 38,
    "user0": 40, "user1": 41, "user2": 42, "user4": 44, "user5": 45,
    "dist": 50, "az": 51, "baz": 52, "gcarc": 53, "depmen": 56, "cmpaz": 57, "cmpinc": 58,
    "timmax": 64, "timmin": 65,
}  # fmt: skip
_INTEGERS = {
    "nzyear": 0, "nzjday": 1, "nzhour": 2, "nzmin": 3, "nzsec": 4, "nzmsec": 5, "nvhdr": 6, "norid": 7,
    "nevid": 8, "npts": 9, "iftype": 15, "iztype": 17, "leven": 35, "lpspol": 36, "lovrok": 37,
    "lcalda": 38, "unused": 39,
}  # fmt: skip
_STRINGS = {
    "kstnm": 0,
    "kevnm": 1,
    "kevnm_end": 2,
    "ko": 4,
    "ka": 5,
    "kt0": 6,
    "kt1": 7,
    "kt2": 8,
    "kuser0": 17,
    "kuser1": 18,
    "kcmpnm": 20,
    "knetwk": 21,
}
_FIXED = {"nvhdr": 6, "norid": 0, "nevid": 0, "iftype": 1, "iztype": 9, "leven": 1, "lpspol": 1, "lovrok": 1}


def sac_bytes(gather: Gather, trace: Trace, *, text: bool = False, **header: float | str) -> bytes:
    """A whole file: little-endian, or alphanumeric if `text`. `header` sets words by name; NaN unsets one."""
    if not abs(trace.samples).max() <= np.finfo(np.float32).max:
        raise InputError(f"the trace {trace.name} is too large for single precision; check the source's size")
    samples = trace.samples.astype("<f4")
    floats, integers, strings = (
        np.full(70, UNDEFINED, "<f4"),
        np.full(40, UNDEFINED, "<i4"),
        [str(UNDEFINED)] * 24,
    )
    for name, value in (_header(gather, trace, samples) | header).items():
        if isinstance(value, str):
            strings[_STRINGS[name]] = value
        elif name in _INTEGERS:
            integers[_INTEGERS[name]] = value
        elif not np.isnan(value):
            floats[_FLOATS[name]] = value
    strings = [header_text(string, 8) for string in strings]
    if text:
        padded = np.pad(samples, (0, -len(samples) % 5))
        return (
            _lines([g_format(value, 15, 7) for value in floats.tolist()], 5)
            + _lines([f"{value:10d}" for value in integers], 5)
            + _lines(strings, 3)
            + _lines([g_format(value, 15, 7) for value in padded.tolist()], 5)
        )
    return floats.tobytes() + integers.tobytes() + "".join(strings).encode() + samples.tobytes()


def receiver_function_bytes(
    name: str,
    samples: Floats,
    dt_s: float,
    start_s: float,
    gaussian: float,
    slowness: float,
    maker: str = "SYNTH",
) -> bytes:
    """With the header that CPS's programs for receiver functions read."""
    nan = np.nan
    trace = Trace(name, samples, dt_s, Moment(second=start_s), nan, nan)
    gather = Gather(Ray(nan, nan, nan, azimuth=nan, back_azimuth=nan), (trace,), "", "", "", station="RFTN")
    words: dict[str, float | str] = {"user0": gaussian, "user4": slowness, "user5": 100.0, "lcalda": 1}
    words |= {
        "kevnm": "Rftn",
        "kevnm_end": str(UNDEFINED),
        "kuser0": "Rftn",
        "kuser1": maker,
        "ko": str(UNDEFINED),
    }
    if maker == "hrftn96":
        words |= {"knetwk": "", "kevnm_end": ""}
    return sac_bytes(gather, trace, text=False, **words)


class SacFile(NamedTuple):
    """A binary file as it was read, but little-endian."""

    floats: Array
    integers: Array
    strings: bytes
    samples: Floats

    def number(self, name: str) -> float:
        """NaN if it is not set."""
        value = float(self.floats[_FLOATS[name]])
        return np.nan if value == UNDEFINED else value

    def rewritten(self, samples: Floats, **header: float | str) -> bytes:
        """With as many other samples, and these words changed."""
        floats, strings, data = self.floats.copy(), bytearray(self.strings), samples.astype("<f4")
        for name, value in {**_extremes(data, self.number("b"), self.number("delta")), **header}.items():
            if isinstance(value, str):
                strings[8 * _STRINGS[name] : 8 * _STRINGS[name] + 8] = header_text(value, 8).encode()
            else:
                floats[_FLOATS[name]] = UNDEFINED if np.isnan(value) else value
        return floats.tobytes() + self.integers.tobytes() + strings + data.tobytes()


def read_sac(path: Path) -> SacFile:
    """A binary file of either byte order. One of version 7 becomes one of version 6."""
    with open_input(path, "SAC file") as stream:
        header, size = stream.read(_HEADER_BYTES).ljust(_HEADER_BYTES), path.stat().st_size
        for order in "<>":
            integers = np.frombuffer(header, f"{order}i4", 40, 280).astype("<i4")
            count = int(integers[_INTEGERS["npts"]])
            if integers[_INTEGERS["nvhdr"]] in (6, 7) and 0 < count <= (size - _HEADER_BYTES) // 4:
                integers[_INTEGERS["nvhdr"]] = 6
                floats = np.frombuffer(header, f"{order}f4", 70).astype("<f4")
                samples = np.frombuffer(stream.read(4 * count), f"{order}f4").astype(np.float64)
                return SacFile(floats, integers, header[440:], samples)
    raise InputError.at(path, None, "this is not a whole, binary SAC file; write it again")


def _extremes(samples: Array, begin: float, dt: float) -> Mapping[str, float]:
    return {
        "depmin": samples.min(),
        "depmax": samples.max(),
        "depmen": float(samples.mean(dtype=np.float64)),
        "timmax": begin + dt * float(samples.argmax()),
        "timmin": begin + dt * float(samples.argmin()),
    }


def _lines(fields: list[str], per_line: int) -> bytes:
    return "".join("".join(fields[i : i + per_line]) + "\n" for i in range(0, len(fields), per_line)).encode()


def _header(gather: Gather, trace: Trace, samples: Array) -> dict[str, float | str]:
    """Times count from the origin time, or from the first sample of a dated trace that has none."""
    ray, dt = gather.ray, trace.dt_s
    has_origin = bool(gather.origin.year) or not trace.start.year
    zero = round((gather.origin if has_origin else trace.start).timestamp(), 3)
    reference = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=zero)
    begin = trace.start.timestamp() - zero
    header: dict[str, float | str] = {
        **_FIXED,
        "lcalda": 0,
        "unused": 0,
        "nzyear": reference.year,
        "nzjday": reference.timetuple().tm_yday,
        "nzhour": reference.hour,
        "nzmin": reference.minute,
        "nzsec": reference.second,
        "nzmsec": round(reference.microsecond / 1000),
        "npts": len(samples),
        "delta": dt,
        "b": begin,
        "e": begin + (len(samples) - 1) * dt,
        **_extremes(samples, begin, dt),
        "evdp": ray.source_depth_km,
        "stel": ray.receiver_depth_km,
        "dist": ray.distance_km,
        "gcarc": round(ray.distance_km / KM_PER_DEGREE, 4),
        "az": ray.azimuth,
        "baz": ray.back_azimuth,
        "cmpaz": trace.azimuth,
        "cmpinc": trace.dip + 90,
        "kstnm": gather.station,
        "kcmpnm": trace.name,
    }
    header |= zip(
        ("evla", "evlo", "stla", "stlo"), (*ray.source_position, *ray.receiver_position), strict=True
    )
    header["kevnm"], header["kevnm_end"] = ("SYNTHETI", "C") if gather.synthetic else ("OBSERVED", "")
    if has_origin:
        header |= {"o": 0.0, "ko": "O"}
        p, sv, sh = ray.arrivals_s
        s_pick = [("t0", "SV", sv)] * trace.name.startswith(("Z", "R")) + [
            ("t1", "SH", sh)
        ] * trace.name.startswith("T")
        for word, label, time in [("a", "P", p), *s_pick]:
            if not np.isnan(time):
                header |= {word: time, "k" + word: label}
    return header


class DistinctNames:
    """File names that are safe to use and never repeat, even where a scheme gives two traces the same."""

    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._warned = False

    def __call__(self, stem: str, extension: str) -> str:
        """`stem.extension`, then `stem~2.extension` and so on. The extension may be empty."""
        stem, ending = (
            "".join(c if c.isalnum() or c in "._-" else "_" for c in part)
            for part in (stem, f".{extension}" * bool(extension))
        )
        key = (stem + ending).lower()  # Some file systems do not tell cases apart.
        count = self._counts[key] = self._counts.get(key, 0) + 1
        if count == 1:
            return stem + ending
        name = f"{stem}~{count}{ending}"
        if not self._warned:
            log.warning("two traces would be named %s; repeats are numbered, as in %s", stem + ending, name)
            self._warned = True
        return name
