"""hrftn96: a receiver function, or the motion that it comes from, as a SAC file."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisbatch.arrays import Complexes, Floats
from seisbatch.earth.headers import vertical_delay
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.files import replacing
from seisbatch.formats.sac import receiver_function_bytes
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.wavenumber.spectra import read_model
from seisbatch.machine import require_memory
from seisbatch.waveforms.filters import power_of_two
from seisbatch.waveforms.receiver_functions import Incidence
from seisbatch.waveforms.survey import Survey
from seisbatch.wavenumber.incidence import incident_problem, incident_response, sea_floor_km

FLAGS = (
    Flag("-M", "the model96 file (required)", str),
    Flag("-P", "an incident P wave (default)"),
    Flag("-S", "an incident S wave"),
    Flag("-RAYP", "its slowness in s/km (default 0.05)", float),
    Flag("-DT", "seconds between samples (default 1)", float),
    Flag("-NSAMP -N", "samples, rounded up to a power of two (default 512)", int),
    Flag("-ALP", "a of the filter exp(−(π f / a)²) (default 1)", float),
    Flag("-D", "seconds before time 0 (default 5)", float),
    Flag("-z", "write the vertical motion"),
    Flag("-r", "write the radial motion"),
    Flag("-2", "compute a window twice as long, so that less wraps around"),
)

log = logging.getLogger(__name__)


def main(options: Options, program: str = "hrftn96") -> None:
    wave: Incidence = "s" if options.last("-P", "-S") == "-S" else "p"
    slowness, dt, gaussian = (
        options.get("-RAYP", 0.05),
        options.positive("-DT", 1.0),
        options.positive("-ALP", 1.0),
    )
    npts, delay = power_of_two(options.positive("-NSAMP", 512)), abs(options.get("-D", 5.0))
    computed = npts * (2 if "-2" in options else 1)
    if slowness < 0:
        raise InputError(f"-RAYP {slowness:g} cannot be used; give 0 or more")
    if delay >= npts * dt:
        raise InputError(f"-D {delay:g} s is past the end of {npts} samples at {dt:g} s; shorten it")
    require_memory(400.0 * computed, "this receiver function", "lower -NSAMP")
    model = _reached_part(read_model(options.required("-M", "the model")), slowness)
    try:
        survey = {
            "receiver_depths_km": sea_floor_km(model),
            "distances_km": slowness,
            "dt_s": dt,
            "npts": computed,
        }
        problem = incident_problem(model, wave, "futterman", **survey)
    except FieldError as error:
        raise InputError(error.problem) from None

    vertical, radial, main_part = (spectra[0] for spectra in incident_response(problem, slice(0, 1)))
    name = {None: "Rftn", "-z": "Z", "-r": "R"}[options.last("-z", "-r")]
    if name == "Rftn":
        # For S, hrftn96 divides as is usual, and trftn96 as for P.
        above, below = (vertical, radial) if (wave, program) == ("s", "hrftn96") else (radial, vertical)
        if not below.all():
            raise InputError("at -RAYP 0 an S wave has no vertical motion to divide by; give a slowness")
        spectrum = above / below
    else:
        spectrum = (vertical if name == "Z" else radial) * (1 if wave == "p" else -1)
        if program == "trftn96":  # Its incident wave's main component is the vertical slowness.
            base = problem.source_depths[0]
            spectrum *= (
                vertical_delay(problem.stack, int(wave == "s"), base, base + 1, np.array([slowness]))
                / main_part
            )
    samples = _filtered(spectrum, problem.survey, delay, gaussian)[:npts]
    label = "hrftn96" if program == "hrftn96" else "FD_DECON"
    with replacing(Path(f"{program}.sac")) as draft:
        draft.write_bytes(receiver_function_bytes(name, samples, dt, -delay, gaussian, slowness, label))


def _reached_part(model: LayeredModel, slowness: float) -> LayeredModel:
    """As in CPS, the model is flat, and it ends above the first layer in which P cannot travel."""
    if model.spherical:
        log.warning("%s is spherical, but as in CPS its layers are taken as flat", model.name)
    travels = slowness * (model.vp if model.vph is None else model.vph) < 1
    count = len(model) if travels.all() else int(np.argmin(travels))
    if not count:
        raise InputError(f"P does not travel in the top layer at -RAYP {slowness:g} s/km; check its unit")
    if count < len(model):
        log.warning(
            "P does not travel in layer %d at this slowness, so layer %d is the half-space", count + 1, count
        )
    columns = {name: getattr(model, name) for name in COLUMNS + TI_COLUMNS}
    return replace(
        model, **{name: c[:count] for name, c in columns.items() if c is not None}, spherical=False
    )


def _filtered(spectrum: Complexes, survey: Survey, delay_s: float, gaussian: float) -> Floats:
    """With CPS's smoother of (¼, ½, ¼), which it damps by two samples too many, and then the Gaussian."""
    omega, npts = survey.omega, survey.npts
    smoothed = spectrum * np.cos(0.5 * omega * survey.dt_s) ** 2 * np.exp(-1j * omega * delay_s) / survey.dt_s
    # With Q, the term of zero frequency is complex. CPS carries its imaginary part through the damping.
    damped = np.fft.irfft(smoothed) + 1j * smoothed[0].imag / npts
    signal = np.fft.fft(damped * np.exp(survey.damping * (np.arange(npts) - 2) / npts))[: len(omega)]
    signal[-1] = 0
    return np.fft.irfft(signal * np.exp(-((0.5 * omega.real / gaussian) ** 2)))
