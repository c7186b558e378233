"""CPS's listings of surface waves: S?DISP and S?EGN as ASC and TXT, and S?DER.TXT.

Rows run mode by mode. Periods are listed in the order given, which in CPS is from the shortest.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.earth.layered import LayeredModel
from seisbatch.formats.fortran import e_format, g_format
from seisbatch.surface.stack import Wave, stack_of
from seisbatch.surface.waves import Modes

_NARROW_HEADINGS = {"TR": 10, "TT": 10}


def _branches(speeds: Floats) -> Iterator[tuple[int, Integers]]:
    """Each mode that exists, and the periods at which it does."""
    for mode, row in enumerate(np.isfinite(speeds)):
        if row.any():
            yield mode, np.flatnonzero(row)


def _fields(values: Sequence[float] | Floats, width: int, digits: int) -> str:
    return "".join(g_format(value, width, digits) for value in values)


def _text(lines: list[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def roots_asc(wave: Wave, periods_s: Floats, speeds: Floats) -> str:
    lines = [f"{wave[0].upper()}MODE NFREQ       PERIOD(S)     FREQUENCY(Hz)           C(KM/S)"]
    starts = [f" {n:5d}{_fields((period, 1 / period), 19, 10)}" for n, period in enumerate(periods_s, 1)]
    for mode, places in _branches(speeds):
        lines += [f"{mode:5d}{starts[place]}{g_format(speeds[mode, place], 19, 10)}" for place in places]
    return _text(lines)


def roots_txt(wave: Wave, periods_s: Floats, speeds: Floats) -> str:
    title, gap = (f"{'LOVE':>23}", 9) if wave == "love" else (f"{'RAYLEIGH':>26}", 10)
    lines = []
    for mode, places in _branches(speeds):
        lines += ["", "", "", f"{title} WAVE      MODE #{mode:3d}", "", f"{'FREQ':>31}{' ' * gap}PHASE VEL"]
        lines += [
            f"{count:18d}{1 / periods_s[place]:16.10f}{g_format(speeds[mode, place], 17, 8)}"
            for count, place in enumerate(places, 1)
        ]
    return _text(lines)


def _mode_values(wave: Wave, modes: Modes) -> Floats:
    columns = [
        modes.phase_velocity,
        modes.group_velocity,
        modes.amplitude,
        modes.attenuation,
        modes.ellipticity,
    ]
    return np.nan_to_num(np.stack(columns[: 4 if wave == "love" else 5], axis=-1))


def modes_asc(wave: Wave, periods_s: Floats, modes: Modes, *, anisotropic: bool) -> str:
    letter, values = wave[0].upper(), _mode_values(wave, modes)
    amplitude = "ENERGY" if anisotropic else f" A{letter}"
    lines = [
        f" {letter}MODE NFREQ    PERIOD(S) FREQUENCY(Hz)  C(KM/S)      U(KM/S)      "
        f"{amplitude:<13}GAMMA(1/KM)  {' ' if wave == 'love' else 'ELLIPTICITY'}"
    ]
    starts = [f" {n:5d} {_fields((period, 1 / period), 13, 5)}" for n, period in enumerate(periods_s, 1)]
    for mode, places in _branches(modes.phase_velocity):
        lines += [f"{mode:5d}{starts[place]}{_fields(values[mode, place], 13, 5)}" for place in places]
    return _text(lines)


def modes_txt(wave: Wave, periods_s: Floats, modes: Modes) -> str:
    heading = f"    N     T          F            C            U           A{wave[0].upper()}E        GAMMA"
    values, lines = _mode_values(wave, modes), []
    for mode, places in _branches(modes.phase_velocity):
        if wave == "love":
            lines += ["", "", f"{'LOVE':>25} WAVE        MODE #{mode:3d}", "", heading]
        else:
            lines += ["", "", f"{'RAYLEIGH':>32} WAVE      MODE #{mode:3d}", f"{heading}        ELP"]
        lines += [
            f"{count:5d}{_fields((periods_s[place], 1 / periods_s[place]), 11, 4)}"
            + _fields(values[mode, place], 13, 5)
            for count, place in enumerate(places, 1)
        ]
    return _text(lines)


def layer_columns(model: LayeredModel, wave: Wave, modes: Modes) -> dict[str, Floats]:
    """The columns of a DER listing by their headings, each [mode, period, layer].

    A TI listing is by VPV, VPH, η = F/(A − 2L), VSV and VSH, so that F follows A and L.
    """
    by = modes.derivatives
    columns = {**modes.eigenfunctions, "DC/DH": by["thickness_km"]}
    if model.vph is None or model.vpf is None:
        columns |= {"DC/DA": by["vp"], "DC/DB": by["vs"]}
    else:
        by_f = np.divide(by["vpf"], 2 * model.vpf, out=0 * by["vpf"], where=model.vpf > 0)
        coupling = model.vph**2 - 2 * model.vs**2
        eta = np.divide(model.vpf**2, coupling, out=np.ones(len(model)), where=coupling != 0)
        columns |= {
            "DC/DAv": by["vp"],
            "DC/DAh": by["vph"] + 2 * eta * model.vph * by_f,
            "DC/DN": coupling * by_f,
            "DC/DBv": by["vs"] - 4 * eta * model.vs * by_f,
            "DC/DBh": by["vsh"],
        }
    columns["DC/DR"] = by["density"]
    return {
        name: values
        for name, values in columns.items()
        if wave != "love" or name[:5] not in ("DC/DA", "DC/DN")
    }


def layers_txt(
    model: LayeredModel, wave: Wave, periods_s: Floats, modes: Modes, columns: Mapping[str, Floats]
) -> str:
    """The flat model, then a block for each period and mode."""
    lines, love = _model_table(model, wave), wave == "love"
    top = e_format(model.interfaces_km[0], 11, 4)
    title = f"{'LOVE':>23} WAVE        MODE #" if love else f"{'RAYLEIGH':>30} WAVE      MODE #"
    heading = "    M      " + "".join(
        name.ljust(11) if "/" in name else f" {name}".ljust(_NARROW_HEADINGS.get(name, 11))
        for name in columns
    )
    for place, mode in np.argwhere(np.isfinite(modes.phase_velocity.T)):
        c, u, amplitude, gamma = (
            e_format(values[mode, place], 11, 4)
            for values in (modes.phase_velocity, modes.group_velocity, modes.amplitude, modes.attenuation)
        )
        lines += [
            "",
            "",
            f"{title}{mode:3d}",
            f"        T ={e_format(periods_s[place], 11, 4)} C =   {c} U   ={u}",
            f"        A{wave[0].upper()}={amplitude} GAMMA={gamma} ZREF={top}",
            heading.rstrip(),
        ]
        rows = np.transpose([values[mode, place] for values in columns.values()])
        rows[abs(rows) < 1e-99] = 0  # An exponent has two digits.
        lines += [
            f"{n:5d} " + "".join(e_format(value, 11, 3) for value in row) for n, row in enumerate(rows, 1)
        ]
    return _text(lines)


def _model_table(model: LayeredModel, wave: Wave) -> list[str]:
    """The Q columns are 0, as in CPS."""
    thickness, density, speed_up = abs(model.thickness_km), model.density, np.ones(1)
    if (sphere := stack_of(model, wave).sphere) is not None:
        thickness = np.append(sphere.flat_thickness_km[0, :-1], 0)
        density, speed_up = density * sphere.lightening[0], sphere.speed_up[0]
    if model.vph is None or model.vsh is None or model.vpf is None:
        heading = "     Vp(km/s)     Vs(km/s)  Density"
        middle = [speed_up * model.vp, speed_up * model.vs]
    else:
        heading = "       TA          TC          TF          TL          TN        Density"
        middle = [
            density * (speed_up * v) ** 2 for v in (model.vph, model.vp, model.vpf, model.vs, model.vsh)
        ]
    rows = np.column_stack([thickness, *middle, density, np.zeros((len(model), 2))])
    return [
        "  ",
        " Model:",
        f"  LAYER     H(km){heading}     QA(inv)     QB(inv)",
        *(f"{number:5d}{_fields(row, 12, 5)}" for number, row in enumerate(rows, 1)),
    ]
