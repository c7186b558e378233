"""hprep96: from a model, a distance file and depths to hspec96.dat."""

from dataclasses import replace
from itertools import product

import numpy as np

from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.hspec96_dat import CONTROL_PATH, write_control
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.wavenumber.preparation import PREPARATION_FLAGS, prepare
from seisbatch.waveforms.survey import DEFAULT_DAMPING, Survey

FLAGS = (
    *PREPARATION_FLAGS,
    Flag("-CMAX", "nothing faster than this passes, in km/s", float),
    Flag("-C1", "all passes from this phase velocity ...", float),
    Flag("-C2", "... down to this", float),
    Flag("-CMIN", "nothing slower than this passes", float),
    Flag("-XL", "wavenumbers are at most 2π/XL apart, with XL in km (default: automatic)", float),
    Flag("-ML", "multiply XL by this, if it is above 1", float),
    Flag("-XF", "wavenumber limit for CPS's own hspec96 (default 4); ours finds its own", float),
    Flag("-Z", "reduce time by the difference in depth"),
    Flag("-R", "reduce time by the straight-line distance"),
    Flag("-V", "list the model's layers"),
)


def main(options: Options) -> None:
    model, control = prepare(options, options.positive("-ALP", DEFAULT_DAMPING), _corners(options))
    survey = control.survey
    xl = options.positive("-XL", 1) if "-XL" in options else _automatic_xl(model, survey)
    control = replace(control, xl_km=xl * max(options.get("-ML", 1), 1))
    write_control(CONTROL_PATH, control)
    print(f"{control.model_name}: {survey.npts} samples at {survey.dt_s:g} s, XL {control.xl_km:.4g} km")
    if "-V" in options:
        print(" layer    H (km)    Vp (km/s)  Vs (km/s)  density")
        for number, row in enumerate(
            zip(model.thickness_km, model.vp, model.vs, model.density, strict=True), 1
        ):
            print(f"{number:6d}" + "".join(f"{value:11.4f}" for value in row))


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
        while arrival_times(stack, *depths, np.array([xl - farthest]))[0, 0] < end:
            xl *= 1.25
    return xl
