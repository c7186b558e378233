"""Surface waves in the legacy formats, and their pictures."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisbatch.arrays import Floats, require_choice
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.files import filling, refuse_existing, writing
from seisbatch.formats import dispersion_listings as listings
from seisbatch.formats.surf96 import read_surf96, surf96_text
from seisbatch.surface.dispersion import Dispersion
from seisbatch.surface.stack import Wave
from seisbatch.surface.waves import Modes, describe, mapped, speed_changes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {"surf96": "{}.dsp", "asc": "{}_asc", "txt": "{}_txt"}
"""Each format, and the name that it gets from the result's."""

_CURVES = {
    "dispersion": ("phase_velocity", "group_velocity"),
    "attenuation": ("attenuation",),
    "ellipticity": ("ellipticity",),
}
# The options that each view takes, besides the model.
_VIEWS = {
    **dict.fromkeys(("dispersion", "attenuation"), ("mode", "observed")),
    "ellipticity": ("mode",),
    **dict.fromkeys(("eigenfunctions", "kernels"), ("mode", "period")),
    "radiation": ("mode", "period", "source-depth", "mechanism"),
}


def export(
    result: Dispersion, file_format: str, output: Path, *, overwrite: bool, model: str | None = None
) -> None:
    if file_format == "surf96":
        if model is None and len(result.models) > 1:
            raise InputError(
                f"a SURF96 file holds one model, and there are {len(result.models):,}; give --model"
            )
        one = result.of_model(_model_number(result, model))
        refuse_existing(output, overwrite)
        with writing(output) as stream:
            for wave, periods, modes in _from_shortest(one):
                stream.write(surf96_text(wave, periods, modes).encode())
        return
    numbers = range(len(result.models)) if model is None else [_model_number(result, model)]
    with filling(output, overwrite) as draft:
        for number in numbers:
            prefix = f"{number + 1:0{len(str(len(result.models)))}d}_" * (len(numbers) > 1)
            for name, text in _listings(result.of_model(number), file_format):
                (draft / f"{prefix}{name}.{file_format.upper()}").write_text(text)


def _model_number(result: Dispersion, model: str | None) -> int:
    count = len(result.models)
    if model is None or (model.isdecimal() and 1 <= int(model) <= count):
        return int(model or 1) - 1
    for number, each in enumerate(result.models):
        if model in (each.name, Path(each.name).name):
            return number
    raise InputError(
        f"--model {model!r} is not in the result; give a file's name, or a number from 1 to {count:,}"
    )


def _from_shortest(result: Dispersion) -> Iterator[tuple[Wave, Floats, Modes]]:
    """Each wave with its periods in CPS's order."""
    order = np.argsort(result.periods_s, kind="stable")
    for wave, modes in result.waves.items():
        yield wave, result.periods_s[order], mapped(modes, lambda values: np.asarray(values)[:, order])


def _listings(result: Dispersion, file_format: str) -> Iterator[tuple[str, str]]:
    (model,) = result.models
    program = "S" if model.isotropic else "T"
    for wave, periods, modes in _from_shortest(result):
        roots, curves = f"{program}DISP{wave[0].upper()}", f"{program}{wave[0].upper()}EGN"
        if file_format == "asc":
            yield roots, listings.roots_asc(wave, periods, modes.elastic_velocity)
            yield curves, listings.modes_asc(wave, periods, modes, anisotropic=not model.isotropic)
            continue
        yield roots, listings.roots_txt(wave, periods, modes.elastic_velocity)
        yield curves, listings.modes_txt(wave, periods, modes)
        if modes.derivatives:
            yield f"{curves[:2]}DER", _by_layer(result, model, wave, periods, modes)


def _by_layer(result: Dispersion, model: LayeredModel, wave: Wave, periods: Floats, modes: Modes) -> str:
    """From the stored roots, since the job may have kept its eigenfunctions at other depths."""
    omega, law = 2 * np.pi / periods, None if result.attenuation == "none" else result.attenuation
    changes, tops = speed_changes(model, omega, law, floor=False), model.interfaces_km[:-1]
    modes = describe(
        model,
        wave,
        omega,
        modes.elastic_velocity,
        changes=changes,
        depths_km=tops,
        derivatives=True,
        fixed_speed_up=True,
    )
    return listings.layers_txt(model, wave, periods, modes, listings.layer_columns(model, wave, modes))


def plot(
    result: Dispersion,
    *,
    view: str | None = None,
    model: str | None = None,
    mode: Sequence[str] = (),
    period: Sequence[float] = (),
    observed: Sequence[Path] = (),
    source_depth: float | None = None,
    mechanism: Sequence[float] = (),
    kernels: bool = False,
) -> "Figure":
    from seisbatch.plots import surface_views

    if kernels and view not in (None, "kernels"):
        raise InputError(f"--kernels and --view {view} ask for different pictures; give one")
    view = "kernels" if kernels else view or "dispersion"
    require_choice("--view", view, list(_VIEWS))
    given = {
        "period": period,
        "observed": observed,
        "source-depth": source_depth is not None,
        "mechanism": mechanism,
    }
    for name in (name for name, value in given.items() if value and name not in _VIEWS[view]):
        raise InputError(
            f"--{name} does not apply to the view {view}; leave it out, or choose another --view"
        )
    if not all(map(str.isdecimal, mode)):
        raise InputError(f"--mode {' '.join(mode)} cannot be used; give numbers, with 0 for the fundamental")
    one, modes = result.of_model(_model_number(result, model)), list(map(int, mode))
    if view in _CURVES:
        points = [point for path in observed for point in read_surf96(path)]
        return surface_views.curves(one, _CURVES[view], modes, points)
    chosen = surface_views.choose(one, modes or [0], period)
    if view == "radiation":
        return surface_views.radiation(one, chosen, source_depth, mechanism)
    return (surface_views.kernels if view == "kernels" else surface_views.eigenfunctions)(one, chosen)
