"""The text tables of modes that minosy (per_) and Mineos print."""

from collections.abc import Sequence

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.radial import RadialModel
from seisbatch.formats.fortran import e_format, g_format
from seisbatch.formats.ipg import minosy_n
from seisbatch.formats.text import header_text
from seisbatch.modes.catalogue import ModeCatalogue, ModeTable

_TITLES = "      mode        {}       w(mhz)          t(secs)      grp vel(km/s)        q             raylquo"
_MODEL_TITLES = "  level    radius        " + "         ".join(
    ("rho", "vpv", "vph", "vsv", "vsh", "eta", "qmu", "qkap")
)
_NEVER = 1000.0  # rad/s: a switch frequency that leaves gravity in full throughout


def per_listing(catalogue: ModeCatalogue, family: str, kept: Array) -> bytes:
    """Scripts skip 17 lines, so the header has as many. The quotient's column holds the error estimate."""
    table, settings = catalogue[family], catalogue.settings
    notes = (
        "Normal modes by seisbatch",
        f"Model: {header_text(catalogue.model.name if catalogue.model else 'unknown', 70).rstrip()}",
        f"Band: {catalogue.fmin_mhz:g} to {catalogue.fmax_mhz:g} mHz",
        f"Gravity: {settings['gravity']}",
        f"Physical dispersion: {'on' if settings['dispersion'] else 'off'}",
        "The modes of each order were counted, and none is lost",
        "RAYLQUO is the estimated relative error of the frequency",
        "T marks a spheroidal mode that all but vanishes at the surface",
        "Toroidal modes of l = 1 are numbered from 0",
    )
    header = [f" {line}" for line in ("=" * 79, *notes, "=" * 79)]
    header += ["", _precisions(catalogue).upper(), "", "", _TITLES.format("w(rad/s)").upper(), ""]
    lines = _rows(table, np.flatnonzero(kept), minosy_n(family, table), family, table.omega)
    if family == "S":
        lines = [
            line + "FT"[flag].rjust(7)
            for line, flag in zip(lines, catalogue.is_hidden("S")[kept].tolist(), strict=True)
        ]
    return _joined([*header, *lines])


def mineos_listing(catalogue: ModeCatalogue, model: RadialModel, family: str, kept: Array) -> bytes:
    """The model, then the modes by n and then l."""
    table = catalogue[family]
    speeds = 1000 * np.column_stack(
        [model.radius_km, model.density, model.vpv, model.vph, model.vsv, model.vsh]
    )
    knots = np.column_stack([np.arange(len(model)) + 1, speeds, model.eta, model.q_mu, model.q_kappa])
    period = model.reference_period_s if catalogue.settings["dispersion"] else 0
    header = [f" {header_text(model.name, 80)} ref per ={period:6.1f} secs", "", ""]
    header += [_MODEL_TITLES, ""]
    header += [("%6d%12.1f" + "%12.2f" * 5 + "%12.5f%12.2f%12.2f") % tuple(knot) for knot in knots.tolist()]
    header += ["", _precisions(catalogue), "", "", _TITLES.format("phs vel"), ""]
    rows = np.flatnonzero(kept)[np.lexsort((table.l[kept], table.n[kept]))]
    return _joined(header + _rows(table, rows, table.n, family.lower(), table.phase_velocity_km_s))


def _precisions(catalogue: ModeCatalogue) -> str:
    settings = catalogue.settings
    switch = 2e-3 * np.pi * settings["cowling_above_mhz"] if "cowling_above_mhz" in settings else _NEVER
    precision = e_format(settings["tolerance"], 12, 4)
    cut_off = g_format(switch * (settings["gravity"] == "full"), 12, 4)
    return (
        f"integration precision ={precision}  root precision ={precision}  gravity cut off ={cut_off} rad/s"
    )


def _rows(table: ModeTable, rows: Integers, n: Integers, letter: str, first: Floats) -> list[str]:
    frequency = table.frequency_mhz
    numbers = np.column_stack(
        [first, frequency, 1000 / frequency, table.group_velocity_km_s, table.q, table.error]
    )
    return [
        f"{overtone:5d} {letter} {order:4d}" + "".join([g_format(value, 16, 7) for value in values])
        for overtone, order, values in zip(
            n[rows].tolist(), table.l[rows].tolist(), numbers[rows].tolist(), strict=True
        )
    ]


def _joined(lines: Sequence[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()
