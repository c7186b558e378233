"""Instruments: poles and zeros within a record, and the files that a record of an .INV may name."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.mt5.layout import Cursor, free_numbers, list_lines
from seisbatch.formats.pole_zero import MAX_ROOTS
from seisbatch.formats.text import quoted
from seisbatch.waveforms.instruments import PolesZeros, SampledResponse


class Constants(NamedTuple):
    """Of a seismometer that drives a galvanometer. The record's magnification holds at `gain_period_s`."""

    seismometer_s: float
    seismometer_damping: float
    galvanometer_s: float
    galvanometer_damping: float
    gain_period_s: float


Calibration = SampledResponse | Constants | PolesZeros
KINDS = {"ts": SampledResponse, "co": Constants, "pz": PolesZeros}


def read_roots(lines: Cursor, begun: Sequence[float] = ()) -> tuple[PolesZeros, list[float]]:
    """From two counts, the constant, and the zeros and poles in rad/s; with the rest of their line."""
    (*counts, constant), rest = lines.numbers(3, "the numbers of zeros and poles and the constant", begun)
    zeros, poles = (
        whole_number(lines.last, f"the number of {name}", float(count), 0, MAX_ROOTS)
        for name, count in zip(("zeros", "poles"), counts, strict=True)
    )
    if not constant:
        raise lines.last.error("the calibration constant is 0, so nothing would be recorded; give it")
    parts, rest = lines.numbers(2 * (zeros + poles), "the zeros and poles", rest)
    roots = tuple((parts[::2] + 1j * parts[1::2]).tolist())
    return PolesZeros(roots[:zeros], roots[zeros:], float(constant)), rest


def root_lines(response: PolesZeros) -> list[str]:
    zeros, poles = (np.array(roots, complex).view(float) for roots in (response.zeros, response.poles))
    counts = f"{len(response.zeros):5d}{len(response.poles):5d} {response.constant:13.6E}"
    return [counts, *list_lines(zeros), *list_lines(poles)]


def read_response(path: Path) -> Calibration:
    """A file whose first two letters are ts, co or pz."""
    lines = Cursor(path, "response file")
    first, rest = lines.line("the kind of response"), list[float]()
    response: Calibration
    match first.text.lstrip()[:2].lower():
        case "pz":
            response, rest = read_roots(lines)
        case "co":
            values, rest = lines.numbers(len(Constants._fields), "the periods and dampings")
            if values.min() <= 0:
                raise lines.last.error(f"a period or a damping is {values.min():g}; give values above 0")
            response = Constants(*values.tolist())
        case "ts":
            (dt_s, gain), samples = lines.numbers(2, "the sampling interval and the gain")
            if dt_s <= 0 or not gain:
                raise lines.last.error(
                    f"the interval is {dt_s:g} s and the gain {gain:g}; give values above 0"
                )
            samples += [value for line in lines.rest() for value in free_numbers(line)]
            if not any(samples):
                raise lines.last.error("the response has no samples but 0; list them after the gain")
            response = SampledResponse(np.array(samples) / gain, float(dt_s))
        case _:
            raise first.error(f"{quoted(first.text)} names no kind of response; start with ts, co or pz")
    lines.require_done(
        rest or next((free_numbers(line) for line in lines.rest() if line.is_row()), []), "the values"
    )
    return response


def response_lines(response: Calibration) -> list[str]:
    if isinstance(response, PolesZeros):
        return ["pz", *root_lines(response)]
    if isinstance(response, Constants):
        return ["co", *list_lines(response)]
    return ["ts", *list_lines([response.dt_s, 1]), *list_lines(response.samples)]
