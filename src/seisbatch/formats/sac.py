"""Traces to and from SAC files. New files have header version 6, and are filled in as f96tosac does."""

import logging
from array import array
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.formats.fortran import g_format
from seisbatch.formats.sac_header import LARGEST_FLOAT, UNDEFINED, SacHeader
from seisbatch.formats.sac_storage import StoredSac, load_sac
from seisbatch.waveforms.gather import KM_PER_DEGREE, Gather, Ray, Trace
from seisbatch.waveforms.instants import Instant, date_of

log = logging.getLogger(__name__)

_FIXED = {"nvhdr": 6, "norid": 0, "nevid": 0, "iftype": 1, "iztype": 9, "leven": 1, "lpspol": 1, "lovrok": 1}


def sac_bytes(gather: Gather, trace: Trace, *, text: bool = False, **header: float | str) -> bytes:
    """A whole file: little-endian, or alphanumeric if `text`. `header` sets words by name; NaN unsets one."""
    samples = _single(trace.samples, trace.name)
    words = SacHeader.blank().changed(_header(gather, trace, samples) | header)
    sac = StoredSac(words, array("f", samples.tobytes()))
    return sac.as_text(lambda value: g_format(value, 15, 7), filled=True) if text else sac.in_form("little")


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
    trace = Trace(name, samples, dt_s, Instant(second=start_s), nan, nan)
    gather = Gather(Ray(nan, nan, nan, azimuth=nan, back_azimuth=nan), (trace,), "", "", "", station="RFTN")
    words: dict[str, float | str] = {"user0": gaussian, "user4": slowness, "user5": 100.0, "lcalda": 1}
    words |= {
        "kevnm": "Rftn",
        "kevnmc": str(UNDEFINED),
        "kuser0": "Rftn",
        "kuser1": maker,
        "ko": str(UNDEFINED),
    }
    if maker == "hrftn96":
        words |= {"knetwk": "", "kevnmc": ""}
    return sac_bytes(gather, trace, text=False, **words)


class SacFile(NamedTuple):
    """An evenly sampled trace as it was read. `form` is "little", "big" or "text"."""

    header: SacHeader
    samples: Floats
    form: str

    @property
    def floats(self) -> Array:
        return np.array(self.header.floats)

    @property
    def integers(self) -> Array:
        return np.array(self.header.integers)

    @property
    def strings(self) -> bytes:
        return self.header.strings

    def number(self, name: str) -> float:
        """NaN if it is not set."""
        return self.header.number(name)

    def reference_s(self) -> float:
        """The time that B and the picks count from, in seconds after 1970. What is not set counts as 0."""
        day = self.header.reference_day()
        hour, minute, second, ms = (
            self.header.number(f"nz{unit}", 0) for unit in ("hour", "min", "sec", "msec")
        )
        midnight = Instant(day.year, day.month, day.day).timestamp() if day else 0.0
        return midnight + 3600 * hour + 60 * minute + second + ms / 1000

    def rewritten(self, samples: Floats, **header: float | str) -> bytes:
        """A little-endian file with other samples, and these words changed."""
        return self.with_samples(samples, header).in_form("little")

    def with_samples(self, samples: Floats, words: Mapping[str, float | str]) -> StoredSac:
        """The words that describe the samples follow them."""
        data, header = _single(samples, self.header.text("kcmpnm")), self.header.changed(words)
        begin, dt = header.number("b"), header.number("delta")
        derived = {"npts": len(data), "leven": 1, **_extremes(data, begin, dt)}
        if "b" in words or len(data) != len(self.samples):
            derived["e"] = begin + (len(data) - 1) * dt
        return StoredSac(header.changed({**derived, **words}), array("f", data.tobytes()))


def read_sac(path: Path) -> SacFile:
    """A trace that can be computed with, from a binary file of either byte order or from text."""
    header, values, form = load_sac(path)
    if len(values) != header.npts:
        kind = "a spectrum" if header.is_spectrum else "unevenly spaced samples"
        raise InputError.at(path, None, f"this SAC file holds {kind}; give an evenly sampled trace")
    if not header.number("delta") > 0:
        raise InputError.at(path, None, f"DELTA is {header.stored('delta'):g}; set the sampling interval")
    samples = np.frombuffer(values, np.float32)
    if not (finite := np.isfinite(samples)).all():
        index = int(finite.argmin())
        raise InputError.at(
            path, None, f"sample {index + 1} is {samples[index]}; fill the gap, or cut it out"
        )
    return SacFile(header, samples.astype(np.float64), form)


def _single(samples: Floats, name: str) -> Array:
    if not abs(samples).max() <= LARGEST_FLOAT:
        raise InputError(f"the trace {name} is too large for single precision; check its scale")
    return samples.astype(np.float32)


def _extremes(samples: Array, begin: float, dt: float) -> Mapping[str, float]:
    return {
        "depmin": samples.min(),
        "depmax": samples.max(),
        "depmen": float(samples.mean(dtype=np.float64)),
        "timmax": begin + dt * float(samples.argmax()),
        "timmin": begin + dt * float(samples.argmin()),
    }


def _header(gather: Gather, trace: Trace, samples: Array) -> dict[str, float | str]:
    """Times count from the origin time, or from the first sample of a dated trace that has none."""
    ray, dt = gather.ray, trace.dt_s
    has_origin = bool(gather.origin.year) or not trace.start.year
    zero = round((gather.origin if has_origin else trace.start).timestamp(), 3)
    reference = date_of(zero)
    begin = trace.start.timestamp() - zero
    header: dict[str, float | str] = {
        **_FIXED,
        "lcalda": 0,
        "lhdr5": 0,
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
    header["kevnm"], header["kevnmc"] = ("SYNTHETI", "C") if gather.synthetic else ("OBSERVED", "")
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
