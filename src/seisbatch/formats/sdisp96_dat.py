"""sdisp96.dat and tdisp96.dat: what sprep96 asks of sdisp96. CPS reads ours, and we read its."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.files import replacing
from seisbatch.formats.control_lines import logical, whole_number
from seisbatch.formats.fortran import e_format, i_format
from seisbatch.formats.text import Line, is_filled, read_lines
from seisbatch.surface.checks import checked_periods
from seisbatch.surface.stack import WAVES, Wave

MAX_NPTS = 2**24

_ZERO_FREQUENCY_SHIFT = 0.01  # of a step
_LINES = ("DT", "NPTS", "the model's name", "the waves", "the depths", "NMOD", "FACL and FACR")


class Window(NamedTuple):
    """The sampling of seismograms. CPS records its last frequency only if no distance file gave it."""

    dt_s: float
    npts: int
    from_distances: bool = False


class Control(NamedTuple):
    """`sampling` is a window, or a list of frequencies in Hz, highest first."""

    model_name: str
    sampling: Window | Floats
    waves: tuple[Wave, ...]
    source_depth_km: float
    receiver_depth_km: float
    modes: int
    search_factors: tuple[float, float]

    @property
    def frequencies_hz(self) -> Floats:
        if not isinstance(self.sampling, Window):
            return self.sampling
        dt_s, npts, _ = self.sampling
        return np.maximum(np.arange(npts // 2, -1, -1), _ZERO_FREQUENCY_SHIFT) / (npts * dt_s)


def _exact(*values: float) -> str:
    """E12.4 fields, with more digits where four would change a value."""
    digits = (next((n for n in range(4, 17) if float(f"{value:.{n - 1}e}") == value), 17) for value in values)
    return "".join(" " + e_format(value, 11, n) for value, n in zip(values, digits, strict=True))


def write_control(path: Path, control: Control) -> None:
    if isinstance(window := control.sampling, Window):
        head = [
            _exact(window.dt_s),
            i_format(window.npts, 1, 1 if window.from_distances else window.npts // 2 + 1),
        ]
        listed = []
    else:
        head, listed = [_exact(-1.0), i_format(len(window), -1, -2)], [e_format(f, 16, 8) for f in window]
    lines = [
        *head,
        control.model_name,
        "".join(f"{'FT'[wave in control.waves]:>10}" for wave in WAVES),
        _exact(control.source_depth_km, control.receiver_depth_km),
        i_format(control.modes),
        _exact(*control.search_factors),
        *listed,
    ]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n")


def read_control(path: Path) -> Control:
    lines = list(filter(is_filled, read_lines(path, "control file")))
    if len(lines) < len(_LINES):
        raise InputError.at(path, None, f"the file ends before {_LINES[len(lines)]}; write it again")
    step, counts, name, flags, depths, limit, factors, *listed = lines
    sampling = _sampling(step, counts, listed)
    words = [flags._replace(text=word) for word in [*flags.tokens(), "", ""]]
    waves = tuple(
        wave for wave, word in zip(WAVES, words, strict=False) if logical(word, f"{wave.title()}'s flag")
    )
    if not waves:
        raise flags.error("neither Love nor Rayleigh waves are asked for; make one of the two T")
    (source, receiver), (love, rayleigh) = depths.numbers(["HS", "HR"]), factors.numbers(["FACL", "FACR"])
    modes = whole_number(limit, "NMOD", limit.numbers(["NMOD"])[0], 1, 2**31)
    return Control(name.text.strip(), sampling, waves, source, receiver, modes, (love, rayleigh))


def _sampling(step: Line, counts: Line, listed: list[Line]) -> Window | Floats:
    (dt,), (npts, first, _) = step.numbers(["DT"]), counts.numbers(["NPTS", "N1", "N2"])
    try:
        if first >= 0:
            checked_periods("DT", dt, "sampling interval")
            return Window(dt, whole_number(counts, "NPTS", npts, 2, MAX_NPTS))
        if len(listed) != npts or not listed:
            raise counts.error(
                f"{npts:g} frequencies are promised, and {len(listed)} follow; make them agree"
            )
        frequencies = [line.numbers(["the frequency"])[0] for line in listed]
        return np.sort(checked_periods("frequency", frequencies, "frequency", "Hz"))[::-1]
    except FieldError as error:
        raise (step if first >= 0 else listed[error.index or 0]).error(error.problem) from None
