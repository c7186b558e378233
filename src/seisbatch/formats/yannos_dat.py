"""yannos.dat, the input of minosy and yannos_MPI."""

from pathlib import Path
from typing import NamedTuple

from seisbatch.formats.control_lines import ControlLines, whole_number
from seisbatch.formats.text import Line, quoted

YANNOS_PATH = Path("yannos.dat")

_FLAGS = (
    "force_fmin", "cancel_gravity", "never_use_startlevel", "use_tref", "check_modes", "use_remedy", "rescue",
    "restart", "force_systemic_search", "keep_bad_modes",
)  # fmt: skip
_FAMILIES = {0: "ST", 2: "T", 3: "S"}
_ANY = 2**31 - 1


class Yannos(NamedTuple):
    """`lines` holds those that a later check may blame: "gravity", "band", and "range 0" onwards."""

    model: str
    listing: str
    prefix: str
    families: str
    wgrav_rad_s: float
    lmin: int
    lmax: int
    fmin_mhz: float
    fmax_mhz: float
    most_per_order: int
    ranges_m: list[list[float]]
    flags: dict[str, bool]
    file_format: str
    lines: dict[str, Line]


def read_yannos(path: Path) -> Yannos:
    control = ControlLines(path, "input file of minosy")
    model, listing, prefix = map(control.text, ("the model's name", "the listing's name", "the prefix"))
    if (code := control.number("the type code")) not in _FAMILIES:
        raise control.last.error(
            f"the type code is {code:g}; give 3 for spheroidal, 2 for toroidal or 0 for both"
        )
    wgrav = control.numbers(("eps1", "eps2", "wgrav"))[2]
    lines = {"gravity": control.last}
    lmin, lmax, fmin, fmax, nmax = control.numbers(("lmin", "lmax", "fmin", "fmax", "nmax"))
    band = lines["band"] = control.last
    orders = whole_number(band, "lmin", lmin, 0, _ANY), whole_number(band, "lmax", lmax, 0, _ANY)
    most = whole_number(band, "nmax", nmax, 1, _ANY)
    count = control.whole("the number of radius ranges", 1, 1000, comments=2)
    ranges = []
    for index in range(count):
        ranges.append(control.numbers(("the lower radius", "the upper radius"), comments=int(not index)))
        lines[f"range {index}"] = control.last
    flags = {name: control.logical(name, comments=1 + (not index)) for index, name in enumerate(_FLAGS)}
    if (file_format := control.text("modout_format").split()[0].lower()) not in ("ipg", "ucb", "olm"):
        raise control.last.error(f"modout_format is {quoted(file_format)}; write ipg, ucb or olm")
    control.number("seuil_ray")
    control.number("l_startlevel")
    return Yannos(
        model,
        listing,
        prefix,
        _FAMILIES[int(code)],
        wgrav,
        *orders,
        fmin,
        fmax,
        most,
        ranges,
        flags,
        file_format,
        lines,
    )
