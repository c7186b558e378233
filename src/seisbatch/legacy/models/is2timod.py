"""is2timod and ti2ismod: filters between isotropic and transversely isotropic model96 files."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.files import STANDARD_OUTPUT
from seisbatch.formats.model96 import parse_model96, write_model96
from seisbatch.formats.text import MAX_TEXT_BYTES, Line, decoded
from seisbatch.legacy.flags import Options
from seisbatch.legacy.questions import STANDARD_INPUT

FLAGS = ()


def main(options: Options) -> None:
    if len(text := decoded(sys.stdin.buffer).read(MAX_TEXT_BYTES + 1)) > MAX_TEXT_BYTES:
        raise InputError(f"{STANDARD_INPUT} is too long for a model file; check the name")
    lines = [Line(STANDARD_INPUT, *numbered) for numbered in enumerate(text.rstrip("\x1a").split("\n"), 1)]
    given, title = parse_model96(lines, STANDARD_INPUT)
    try:
        if options.program == "is2timod":
            model, computed = given.to_anisotropic(), ["vpf"]
        else:
            model, computed = given.to_isotropic(), ["vp", "vs"]
        if model is not given:
            rounded: dict[str, Any] = {name: _rounded(getattr(model, name)) for name in computed}
            model = replace(model, **rounded)
    except FieldError as error:
        raise InputError(f"{STANDARD_INPUT}, layer {(error.index or 0) + 1}: {error.problem}") from None
    write_model96(STANDARD_OUTPUT, model, title)


def _rounded(speeds: Floats) -> Floats:
    """To CPS's four decimals, but never to fewer than four digits."""
    return np.array([float(f"{speed:.4f}" if speed >= 0.1 else f"{speed:.4g}") for speed in speeds])
