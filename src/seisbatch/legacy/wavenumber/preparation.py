"""What hprep96 and hprep96p share: the model, the depths, the boundaries and the sampling."""

from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import flatten
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.hspec96_dat import EARTHQUAKE_AND_EXPLOSION, EXPLOSION_AND_FORCES, Control
from seisbatch.formats.lists import read_column, read_distance_file
from seisbatch.formats.model96 import read_model96
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.filters import power_of_two
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.survey import Boundary, ReduceBy, Survey
from seisbatch.wavenumber.checks import require_inside

PREPARATION_FLAGS = (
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
    Flag("-EXF -EQF", "those of explosions and forces"),
    Flag("-NDEC", "keep the window, with this many times fewer samples", int),
    Flag("-ALP", "damping over the window, in e-folds (default 2.5)", float),
)

_BOUNDARIES: dict[str, Boundary] = {"F": "free", "R": "rigid", "H": "halfspace"}
_REDUCTIONS: dict[str | None, ReduceBy] = {None: "distance", "-Z": "depth", "-R": "range"}
_FUNCTION_SETS = {"-ALL": FUNCTIONS, "-EQEX": EARTHQUAKE_AND_EXPLOSION, "-EXF": EXPLOSION_AND_FORCES}


def prepare(options: Options, damping: float, corners: tuple[float, ...]) -> tuple[LayeredModel, Control]:
    """The model, and the control file but for its XL."""
    model_name = options.required("-M", "the model")
    if model_name != model_name.strip() or not model_name.isprintable():
        raise InputError(f"the name {model_name!r} cannot stand on a line of hspec96.dat; rename the model")
    model, survey = read_model96(model_name), _survey(options, damping)
    top = _BOUNDARIES[(options.last("-TF", "-TR", "-TH") or "F")[-1]]
    bottom = _BOUNDARIES[(options.last("-BF", "-BR", "-BH") or "H")[-1]]
    require_inside(flatten(model, closed_below=bottom != "halfspace"), survey, top, bottom)
    functions, band = _FUNCTION_SETS[options.last(*_FUNCTION_SETS) or "-ALL"], range(survey.frequency_count)
    return model, Control(
        survey, band, functions, top, bottom, model_name, -1.0, options.positive("-XF", 4), corners
    )


def _survey(options: Options, damping: float) -> Survey:
    table = read_distance_file(Path(options.required("-d", "the distance file")))
    decimation = power_of_two(options.positive("-NDEC", 1))
    if table.npts < 2 * decimation:
        raise InputError(f"-NDEC {options['-NDEC']} leaves under 2 of the {table.npts} samples; lower it")
    return Survey(
        source_depths_km=_depths(options, "HS"),
        receiver_depths_km=_depths(options, "HR"),
        **table._replace(dt_s=table.dt_s * decimation, npts=table.npts // decimation)._asdict(),
        reduce_by=_REDUCTIONS[options.last("-Z", "-R")],
        damping=damping,
    )


def _depths(options: Options, name: str) -> Floats:
    if "-F" + name not in options:
        return np.array([options.get("-" + name, 0.0)])
    options.warn_unused("-" + name, f"beside -F{name}")
    return read_column(Path(options["-F" + name]), "depth")
