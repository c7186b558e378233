"""CPS's dispersion measurements, one to a line: SURF96, and the MFT96 of multiple-filter analysis."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TypeVar

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.fortran import g_format
from seisbatch.formats.text import Line, quoted, read_lines, with_content
from seisbatch.surface.observations import QUANTITIES, Observation, SpectralAmplitude
from seisbatch.surface.stack import Wave
from seisbatch.surface.waves import Modes

_WAVES: dict[str, Wave] = {"L": "love", "R": "rayleigh"}
_NOMINAL_ERRORS = {"C": 1e-3, "U": 1e-3, "G": 1e-7}

T = TypeVar("T")


def surf96_text(wave: Wave, periods_s: Floats, modes: Modes) -> str:
    """Phase velocity, group velocity and attenuation at each point, marked as theoretical."""
    return "".join(
        f"SURF96 {wave[0].upper()} {letter} T{mode:6d}"
        + "".join(
            g_format(value, 14, 5)
            for value in (periods_s[period], getattr(modes, name)[mode, period], _NOMINAL_ERRORS[letter])
        )
        + "\n"
        for mode, period in np.argwhere(np.isfinite(modes.phase_velocity))
        for letter, name in QUANTITIES.items()
    )


def read_surf96(path: Path) -> list[Observation]:
    """Lines of SURF96 WAVE TYPE FLAG MODE PERIOD VALUE ERROR. CPS's tools add more, which is not read."""
    found = []
    for line, words in _tagged(path, "SURF96", 3):
        wave, quantity = _choice(line, words[0], "wave", _WAVES), _choice(line, words[1], "type", QUANTITIES)
        mode, period, value, error = _numbers(line, words[3:], ("MODE", "PERIOD", "VALUE", "ERROR"))
        found.append(Observation(wave, quantity, int(mode), period, value, abs(error)))
    return found


def read_mft96(path: Path) -> list[SpectralAmplitude]:
    """Lines of MFT96 WAVE U MODE PERIOD U ERROR DISTANCE AZIMUTH AMPLITUDE … COMMENT: STATION …."""
    found, names = [], ("MODE", "PERIOD", "U", "ERROR", "DISTANCE", "AZIMUTH", "AMPLITUDE")
    for line, words in _tagged(path, "MFT96", 2):
        wave = None if words[0].upper() == "A" else _choice(line, words[0], "wave", _WAVES)
        mode, period, speed, _, distance, azimuth, amplitude = _numbers(line, words[2:], names)
        if min(distance, amplitude) <= 0:
            raise line.error(f"DISTANCE is {distance:g} and AMPLITUDE {amplitude:g}; both must be above 0")
        marks = [place for place, word in enumerate(words[:-1]) if word.upper() == "COMMENT:"]
        station = words[marks[0] + 1] if marks else ""
        found.append(SpectralAmplitude(wave, int(mode), period, speed, distance, azimuth, amplitude, station))
    return found


def _tagged(path: Path, tag: str, letters: int) -> Iterator[tuple[Line, list[str]]]:
    """The lines that start with the tag, and their words after it. Others may be titles, but not data."""
    count = 0
    for line in with_content(read_lines(path, f"{tag} file")):
        words = line.tokens()
        if words[0].upper() == tag and any(map(str.isdigit, "".join(words[1:]))):
            if len(words) <= letters + 1:
                raise line.error(f"{quoted(line.text)} is cut short; complete or remove it")
            count += 1
            yield line, words[1:]
        elif line._replace(text=" ".join(words[-4:])).is_row() and len(words) > 3:
            raise line.error(f"{quoted(line.text)} does not start with {tag}; mend or remove it")
    if not count:
        raise InputError.at(path, None, f"no line starts with {tag}; check the name")


def _choice(line: Line, word: str, what: str, choices: Mapping[str, T]) -> T:
    if word[:1].upper() not in choices:
        raise line.error(f"the {what} is {quoted(word)}; give {' or '.join(choices)}")
    return choices[word[0].upper()]


def _numbers(line: Line, words: list[str], names: tuple[str, ...]) -> list[float]:
    """Values that start with a mode and a period."""
    line.require_decimal_points()
    values = line._replace(text=" ".join(word or "?" for word in words[: len(names)])).numbers(names)
    if values[0] < -1 or not values[0].is_integer():
        raise line.error(f"MODE is {values[0]:g}; give a whole number, with 0 for the fundamental")
    if values[1] <= 0:
        raise line.error(f"PERIOD is {values[1]:g} s; it must be above 0")
    return values
