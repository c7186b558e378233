"""get_fctp: one eigenfunction of an ipg catalogue, as rows of depth and value."""

import logging
from pathlib import Path

import numpy as np

from seisbatch.files import writing
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.ipg import read_ipg
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.questions import Questions
from seisbatch.modes.catalogue import si_scales

FLAGS: tuple[Flag, ...] = ()

# By code: the family, the place among its components, and the name in the file's.
_FUNCTIONS = {
    1: ("S", 0, "U"),
    11: ("S", 1, "Up"),
    2: ("S", 2, "V"),
    22: ("S", 3, "Vp"),
    3: ("T", 0, "W"),
    33: ("T", 1, "Wp"),
}

log = logging.getLogger(__name__)


def main(_: Options) -> None:
    questions = Questions()
    prefix = questions.ask_name("the catalogue's prefix")
    catalogue = read_ipg(prefix, usual_n=False, sound_only=False)
    line = questions.ask("the function (1 U, 11 U', 2 V, 22 V', 3 W, 33 W'), n and l")
    code, *labels = line.numbers(("the function's code", "n", "l"))
    if code not in _FUNCTIONS:
        raise line.error(f"the function's code is {code:g}; give 1, 11, 2, 22, 3 or 33")
    family, component, letters = _FUNCTIONS[int(code)]
    if family not in catalogue.tables:
        raise line.error(f"{prefix} holds no {letters[0]}; U and V are spheroidal, and W is toroidal")
    n, order = (whole_number(line, name, value, 0, 10**8) for name, value in zip("nl", labels, strict=True))
    values = list(catalogue.mode(f"{n}{family}{order}").eigenfunctions.values())[component]
    values *= (1 if letters[0] == "U" else np.sqrt(order * (order + 1))) / si_scales(catalogue.surface_km)[
        component
    ]
    path = Path(f"{n:03d}{letters}{order:03d}")
    with writing(path) as stream:
        np.savetxt(
            stream, np.column_stack([1000 * (catalogue.surface_km - catalogue.radii_km), values]), "%25.16E"
        )
    log.info("wrote %s", path)
