"""What slegn96 and sregn96 share: from roots to eigenfunctions, at two depths or in every layer."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.formats.fortran import e_format, g_format
from seisbatch.formats.lists import read_column
from seisbatch.formats.surface_handover import Handover, write_handover
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import Files, model_listing
from seisbatch.surface.checks import require_below_top
from seisbatch.surface.excitation import depth_derivatives
from seisbatch.surface.stack import Wave
from seisbatch.surface.waves import Modes, describe, speed_changes

SHARED_FLAGS = (
    Flag("-HS", "source depth in km, in place of that given before", float),
    Flag("-HR", "receiver depth in km, likewise", float),
    Flag("-FHS", "a file of source depths", str),
    Flag("-FHR", "a file of receiver depths", str),
    Flag("-NOQ", "leave out the model's Q"),
    Flag("-T", "take the roots from the comb program's file"),
    Flag("-V", "list the energy integrals"),
    Flag("-DER", "write the .der file, not the .egn: eigenfunctions and partials in every layer"),
    Flag("-DE", "the same with the eigenfunctions alone"),
    Flag("-DH", "or with the partials by thickness"),
    Flag("-DB", "or by S velocity"),
    Flag("-DR", "or by density"),
)

# How the headings of each flag's columns start.
_COLUMNS = {
    "-DER": ("",),
    "-DE": ("U", "T"),
    "-DH": ("DC/DH",),
    "-DA": ("DC/DA", "DC/DN"),
    "-DB": ("DC/DB",),
    "-DR": ("DC/DR",),
}

log = logging.getLogger(__name__)


def compute_eigenfunctions(wave: Wave, options: Options) -> None:
    files = Files.of(options, wave)
    roots = files.read_roots(combed="-T" in options)
    roots = roots._replace(
        source_depths_km=_depths(options, "HS", roots, roots.source_depths_km),
        receiver_depths_km=_depths(options, "HR", roots, roots.receiver_depths_km),
        columns=tuple(start for flag, starts in _COLUMNS.items() if flag in options for start in starts),
    )
    model, by_layer = roots.model, bool(roots.columns)
    if "-NOQ" not in options and (model.eta_p.any() or model.eta_s.any()):
        log.warning("%s has ETAP or ETAS, so Q depends on frequency here; CPS ignores them", model.name)
    if by_layer and "-V" not in options:
        options.warn_unused("-HS -HR -FHS -FHR", "on a file that holds every layer")
    changes = speed_changes(model, roots.omega, None if "-NOQ" in options else "futterman", floor=False)

    def described(depths_km: Floats, derivatives: bool = False) -> Modes:
        settings = {"changes": changes, "depths_km": depths_km}
        return describe(
            model, wave, roots.omega, roots.speeds, **settings, derivatives=derivatives, fixed_speed_up=True
        )

    modes = described(model.interfaces_km[:-1], derivatives=True) if by_layer else described(roots.depths_km)
    write_handover(files.eigenfunctions(by_layer), roots._replace(modes=modes))
    print(model_listing(model))
    if "-V" in options:
        print("".join(_energy_lines(wave, roots, described(roots.depths_km))), end="")


def _depths(options: Options, name: str, roots: Handover, earlier: Floats) -> Floats:
    if (flag := f"-F{name}") in options:
        options.warn_unused(f"-{name}", f"beside {flag}")
        flag, depths = options[flag], read_column(Path(options[flag]), "depth")
    else:
        flag, depths = f"-{name}", np.array([options[f"-{name}"]]) if f"-{name}" in options else earlier
    require_below_top(flag, roots.model, depths)
    return depths


def _energy_lines(wave: Wave, roots: Handover, modes: Modes) -> Iterator[str]:
    """L is the Lagrangian, zero for a true mode. S marks the first source, and R the first receiver."""
    omega, fields, integrals = roots.omega, modes.eigenfunctions, modes.energy_integrals
    slopes = depth_derivatives(roots.model, wave, omega, modes.phase_velocity, roots.depths_km, fields)
    bends = depth_derivatives(roots.model, wave, omega, modes.phase_velocity, roots.depths_km, slopes)
    k, kinetic = omega / roots.speeds, omega**2 * integrals["I0"]
    vertical = integrals["I2"] if wave == "love" else 2 * k * integrals["I2"] + integrals["I3"]
    lagrangian, receiver = kinetic - k**2 * integrals["I1"] - vertical, len(roots.source_depths_km)
    for period, mode in np.argwhere(np.isfinite(roots.speeds.T)):

        def labelled(values: dict[str, Floats], at: tuple[int, int] = (mode, period)) -> str:
            return "".join(f"{label}={e_format(value[at], 15, 7)}" for label, value in values.items())

        curves = {"  C": modes.phase_velocity, "  U": modes.group_velocity}
        curves[" G" if wave == "love" else "  G"] = modes.attenuation
        yield f" T={e_format(roots.periods_s[period], 15, 7)}{labelled(curves)}\n"
        yield labelled({f" {name}": values for name, values in integrals.items()})[1:] + "\n"
        yield labelled({" L": lagrangian, " AR": modes.amplitude})
        if wave == "rayleigh":
            yield f"  E={g_format(np.nan_to_num(modes.ellipticity[mode, period]), 19, 7).rstrip()}"
        yield f" L/om2 I0{e_format(lagrangian[mode, period] / kinetic[mode, period], 15, 7)}\n"
        if wave == "rayleigh":
            at_source = (table[name][..., 0] for name in ("UR", "UZ") for table in (fields, slopes, bends))
            labels = (" SUR", " SDUR", " SD2UR", " SUZ", " SDUZ", " SD2DZ", " SARE")
            yield labelled(dict(zip(labels, [*at_source, modes.amplitude], strict=True))) + "\n"
            at_receiver = {f" R{name}": values[..., receiver] for name, values in fields.items()}
            yield labelled(at_receiver | {" RARE": modes.amplitude}) + "\n"
