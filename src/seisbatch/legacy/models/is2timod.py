"""is2timod and ti2ismod: filters between isotropic and transversely isotropic model96 files."""

from dataclasses import replace
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.files import STANDARD_OUTPUT
from seisbatch.formats.model96 import parse_model96, write_model96
from seisbatch.legacy.flags import Options
from seisbatch.legacy.questions import STANDARD_INPUT, piped_lines

FLAGS = ()


def main(options: Options) -> None:
    given, title = parse_model96(piped_lines("model file"), STANDARD_INPUT)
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
