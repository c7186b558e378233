"""hprep96: from a model, a distance file and depths to hspec96.dat."""

from itertools import product
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.arrivals import first_arrivals
from seisbatch.earth.flattening import flatten
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.hspec96_dat import (
    CONTROL_PATH,
    EARTHQUAKE_AND_EXPLOSION,
    EXPLOSION_AND_FORCES,
    Control,
    write_control,
)
from seisbatch.formats.lists import power_of_two, read_column, read_distance_file
from seisbatch.formats.model96 import read_model96
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.survey import DEFAULT_DAMPING, Boundary, ReduceBy, Survey
from seisbatch.wavenumber.problem import require_inside

FLAGS = (
    Flag("-M", "the model96 file (required)", str),
    Flag("-d", "the distance file, with rows of DIST DT NPTS T0 VRED (required)", str),
    Flag("-HS", "source depth in km (default 0)", float),
    Flag("-HR", "receiver depth in km (default 0)", float),
    Flag("-FHS", "a file of source depths, in place of -HS", str),
    Flag("-FHR", "a file of receiver depths, in place of -HR", str),
    Flag("-TF", "the top is free (default)"),
    Flag("-TR", "the top is rigid"),
    Flag("-TH", "the first layer goes up without end"),
    Flag("-BF", "the base of the last layer is free"),
    Flag("-BR", "the base of the last layer is rigid"),
    Flag("-BH", "the last layer goes down without end (default)"),
    Flag("-ALL", "all Green's functions (default)"),
    Flag("-EQEX", "those of earthquakes and explosions"),
    Flag("-EXF", "those of explosions and forces"),
    Flag("-CMAX", "nothing faster than this passes, in km/s", float),
    Flag("-C1", "all passes from this phase velocity ...", float),
    Flag("-C2", "... down to this", float),
    Flag("-CMIN", "nothing slower than this passes", float),
    Flag("-XL", "wavenumbers are at most 2π/XL apart, with XL in km (default: automatic)", float),
    Flag("-ML", "multiply XL by this, if it is above 1", float),
    Flag("-XF", "wavenumber limit for CPS's own hspec96 (default 4); ours finds its own", float),
    Flag("-NDEC", "keep the window, with this many times fewer samples", int),
    Flag("-ALP", "damping over the window, in e-folds (default 2.5)", float),
    Flag("-Z", "reduce time by the difference in depth"),
    Flag("-R", "reduce time by the straight-line distance"),
    Flag("-V", "list the model's layers"),
)

_BOUNDARIES: dict[str, Boundary] = {"F": "free", "R": "rigid", "H": "halfspace"}
_REDUCTIONS: dict[str | None, ReduceBy] = {None: "distance", "-Z": "depth", "-R": "range"}
_FUNCTION_SETS = {"-ALL": FUNCTIONS, "-EQEX": EARTHQUAKE_AND_EXPLOSION, "-EXF": EXPLOSION_AND_FORCES}


def main(options: Options) -> None:
    model_name = options.required("-M", "the model")
    if model_name != model_name.strip() or not model_name.isprintable():
        raise InputError(f"the name {model_name!r} cannot stand on a line of hspec96.dat; rename the model")
    model, survey = read_model96(model_name), _survey(options)
    xl = options.positive("-XL", 1) if "-XL" in options else _automatic_xl(model, survey)
    control = Control(
        survey,
        range(survey.frequency_count),
        _FUNCTION_SETS[options.last(*_FUNCTION_SETS) or "-ALL"],
        _BOUNDARIES[(options.last("-TF", "-TR", "-TH") or "F")[-1]],
        _BOUNDARIES[(options.last("-BF", "-BR", "-BH") or "H")[-1]],
        model_name,
        xl * max(options.get("-ML", 1), 1),
        options.positive("-XF", 4),
        _corners(options),
    )
    require_inside(
        flatten(model, closed_below=control.bottom != "halfspace"), survey, control.top, control.bottom
    )
    write_control(CONTROL_PATH, control)
    print(f"{model_name}: {survey.npts} samples at {survey.dt_s:g} s, XL {control.xl_km:.4g} km")
    if "-V" in options:
        print(" layer    H (km)    Vp (km/s)  Vs (km/s)  density")
        for number, row in enumerate(
            zip(model.thickness_km, model.vp, model.vs, model.density, strict=True), 1
        ):
            print(f"{number:6d}" + "".join(f"{value:11.4f}" for value in row))


def _survey(options: Options) -> Survey:
    table = read_distance_file(Path(options.required("-d", "the distance file")))
    decimation = power_of_two(options.positive("-NDEC", 1))
    if table.npts < 2 * decimation:
        raise InputError(f"-NDEC {options['-NDEC']} leaves under 2 of the {table.npts} samples; lower it")
    return Survey(
        source_depths_km=_depths(options, "HS"),
        receiver_depths_km=_depths(options, "HR"),
        **table._replace(dt_s=table.dt_s * decimation, npts=table.npts // decimation)._asdict(),
        reduce_by=_REDUCTIONS[options.last("-Z", "-R")],
        damping=options.positive("-ALP", DEFAULT_DAMPING),
    )


def _depths(options: Options, name: str) -> Floats:
    if "-F" + name not in options:
        return np.array([options.get("-" + name, 0.0)])
    options.warn_unused("-" + name, f"beside -F{name}")
    return read_column(Path(options["-F" + name]), "depth")


def _corners(options: Options) -> tuple[float, ...]:
    """CMAX, C1, C2 and CMIN, sorted, with −1 for a pair that is left out."""
    names = ("-CMAX", "-C1", "-C2", "-CMIN")
    given = [options.get(name, -1) > 0 for name in names]
    for first in (0, 2):
        if given[first] != given[first + 1]:
            raise InputError(
                f"{names[first]} and {names[first + 1]} are the ends of one ramp; give both or neither"
            )
    speeds = iter(
        sorted((options[name] for name, used in zip(names, given, strict=True) if used), reverse=True)
    )
    return tuple(next(speeds) if used else -1.0 for used in given)


def _automatic_xl(model: LayeredModel, survey: Survey) -> float:
    """CPS's choice, which keeps the P of the nearest ghost source out of the window."""
    end = survey.start_times_s().max() + (survey.npts - 1) * survey.dt_s
    farthest, stack = survey.distances_km.max(), flatten(model)
    xl = max(2 * farthest, end * np.max([model.vp, model.vp if model.vph is None else model.vph]))
    sources, receivers = stack.depths(survey.source_depths_km), stack.depths(survey.receiver_depths_km)
    for depths in product(sources, receivers):
        while first_arrivals(stack.interfaces, stack.vp, *depths, np.array([xl - farthest]))[0] < end:
            xl *= 1.25
    return xl
