"""SAC pole-zero files: ZEROS, POLES and CONSTANT, in rad/s. Roots that are not listed lie at the origin."""

import logging
from os import PathLike
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.text import Line, quoted, read_lines, with_content
from seisbatch.waveforms.instruments import PolesZeros

log = logging.getLogger(__name__)

MAX_ROOTS = 1000

_KEYWORDS = ("ZEROS", "POLES", "CONSTANT")


def read_pole_zero(path: str | PathLike[str]) -> PolesZeros:
    """The one response in a file. Lines that start with * are comments."""
    stated: dict[str, float] = {}
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    section = ""
    for line in with_content(read_lines(Path(path), "pole-zero file")):
        if line.content.startswith("*"):
            continue
        word = line.tokens()[0]
        if word.upper() in _KEYWORDS:
            section = word.upper()
            if section in stated:
                raise line.error(f"{section} is here a second time; keep one response in each file")
            stated[section] = _stated(
                line._replace(text=line.text.partition(word)[2].lstrip(";, \t")), section
            )
        elif section in roots and len(roots[section]) < stated[section]:
            roots[section].append(complex(*line.numbers(["the real part", "the imaginary part"])))
        elif section in roots and line.is_row():
            raise line.error(
                f"this is one more than the {stated[section]:g} {section} stated; mend the count"
            )
        else:
            raise line.error(f"{quoted(line.text)} is not ZEROS, POLES or CONSTANT; start a comment with *")
    if not stated:
        raise InputError(f"{path} has no ZEROS, POLES or CONSTANT; check the name")
    # The format allows both, but no seismometer's file is written so: more likely, lines have been lost.
    if (unlisted := int(stated.get("POLES", 0)) - len(roots["POLES"])) > 0:
        log.warning("%s does not list %d of its poles, so they lie at the origin", path, unlisted)
    if "CONSTANT" not in stated:
        log.warning("%s has no CONSTANT, so it is 1", path)
    zeros, poles = (
        (*listed, *[0j] * (int(stated.get(name, 0)) - len(listed))) for name, listed in roots.items()
    )
    return PolesZeros(zeros, poles, stated.get("CONSTANT", 1.0))


def _stated(rest: Line, keyword: str) -> float:
    (value,) = rest.numbers([f"the value of {keyword}"])
    if keyword == "CONSTANT" and value == 0:
        raise rest.error("CONSTANT is 0, so nothing would be recorded; give the instrument's gain")
    if keyword != "CONSTANT" and not (value.is_integer() and 0 <= value <= MAX_ROOTS):
        raise rest.error(f"{keyword} is {value:g}; give a whole number from 0 to {MAX_ROOTS}")
    return value
