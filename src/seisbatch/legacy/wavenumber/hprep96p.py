"""hprep96p: from a model, slownesses and depths to hspec96p.dat."""

from seisbatch.formats.hspec96_dat import NO_DAMPING, PLANE_WAVE_PATH, slownesses, write_control
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.wavenumber.preparation import PREPARATION_FLAGS, prepare
from seisbatch.waveforms.survey import DEFAULT_DAMPING

FLAGS = (
    *PREPARATION_FLAGS,
    Flag("-PMIN", "the first slowness in s/km (required)", float),
    Flag("-PMAX", "the last (required)", float),
    Flag("-DP", "the step between them (required if they differ)", float),
    Flag("-TRUE", "keep the phases of the Hankel transform; by default all pulses have one shape"),
)


def main(options: Options) -> None:
    first, last = (
        options.required("-PMIN", "the first slowness"),
        options.required("-PMAX", "the last slowness"),
    )
    step = options.get("-DP", 1.0) if first == last else options.required("-DP", "the step in slowness")
    count = len(slownesses(first, last, step))
    damping = NO_DAMPING if options.get("-ALP") == 0 else options.positive("-ALP", DEFAULT_DAMPING)
    _, control = prepare(options, damping, (first, last, step, 1.0 if "-TRUE" in options else -1.0))
    write_control(PLANE_WAVE_PATH, control)
    survey = control.survey
    print(f"{control.model_name}: {count} slownesses, {survey.npts} samples at {survey.dt_s:g} s")
