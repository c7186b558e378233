"""stock_boule: the modes of a homogeneous sphere without gravity or attenuation."""

import logging
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisbatch.earth.radial import MAX_KNOTS, RadialModel
from seisbatch.errors import FieldError, InputError
from seisbatch.files import writing
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.ipg import ipg_paths, write_ipg
from seisbatch.formats.text import Line, read_lines, with_content
from seisbatch.legacy.flags import Flag, Options
from seisbatch.modes.catalogue import ModeCatalogue
from seisbatch.modes.compute import solve_in_memory
from seisbatch.modes.problem import ModeProblem

FLAGS: tuple[Flag, ...] = ()

_PATH = Path("stock_boule.dat")
_NAMES = (
    "Lmax",
    "the number of layers",
    "the number of overtones",
    "rho",
    "vp",
    "vs",
    "the radius",
    "fmin",
    "fmax",
)
_BLAMED = {
    "density": 3,
    "vpv": 4,
    "vph": 4,
    "vsv": 5,
    "radius_km": 6,
    "fmin_mhz": 7,
    "fmax_mhz": 8,
    "types": 0,
}
_VALUE_COLUMN = 21
_TOLERANCE = 1e-10

log = logging.getLogger(__name__)


def main(_: Options) -> None:
    lines = [_value_of(line) for line in with_content(read_lines(_PATH, "input file of stock_boule"))]
    if len(lines) < len(_NAMES) + 2:
        raise InputError.at(
            _PATH, None, f"there are {len(lines)} lines; give {', '.join(_NAMES)} and two prefixes"
        )
    prefixes = [line.text for line in lines[len(_NAMES) :][:2]]
    if not all(prefixes) or prefixes[0] == prefixes[1]:
        raise lines[len(_NAMES) + 1].error(f"the prefixes are {prefixes}; give two different names")
    catalogue = _without_centre(solve_in_memory(_problem(lines)))
    with ExitStack() as drafts:
        for (family, table), prefix in zip(catalogue.tables.items(), prefixes, strict=True):
            n = table.n - (table.l == 1)
            info, direct, listing = (
                drafts.enter_context(writing(path))
                for path in (*ipg_paths(prefix), Path("freqR" if family == "S" else "freqL"))
            )
            write_ipg(info, direct, catalogue, family, np.ones(len(table), bool), n, potential=False)
            np.savetxt(listing, np.column_stack([table.l, n, table.frequency_mhz / 1000]), "%12d%12d%26.16E")
    log.info("wrote %d spheroidal and %d toroidal modes", len(catalogue["S"]), len(catalogue["T"]))


def _value_of(line: Line) -> Line:
    """What follows the label, which ends with = or fills its columns."""
    return line._replace(
        text=(line.text.partition("=")[2] if "=" in line.text else line.text[_VALUE_COLUMN:]).strip("; \t")
    )


def _problem(lines: list[Line]) -> ModeProblem:
    values = [line.numbers([name])[0] for line, name in zip(lines, _NAMES, strict=False)]
    lmax, layers, most = (whole_number(lines[i], _NAMES[i], values[i], 1, MAX_KNOTS - 1) for i in range(3))
    density, vp, vs, radius = np.array(values[3:7]) / 1000
    if vs == 0:
        raise lines[5].error("vs is 0; give the shear speed of a solid")
    try:
        sphere = RadialModel(np.linspace(0, radius, layers + 1), vp, vs, density, name="homogeneous sphere")
        return ModeProblem(
            sphere,
            1000 * values[8],
            1000 * values[7],
            lmax=lmax,
            gravity="none",
            tolerance=_TOLERANCE,
            most_per_order=most,
            at_knots_only=True,
        )
    except FieldError as error:
        raise lines[_BLAMED.get(error.field, 8)].error(error.problem) from None


def _without_centre(catalogue: ModeCatalogue) -> ModeCatalogue:
    tables = {
        name: replace(table, eigenfunctions=table.eigenfunctions[..., 1:])
        for name, table in catalogue.tables.items()
    }
    return replace(catalogue, tables=tables, radii_km=catalogue.radii_km[1:], joined=catalogue.joined[1:])
