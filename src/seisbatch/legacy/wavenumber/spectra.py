"""What the programs that compute spectra share: from a control file to a file of spectra, on the engine."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.batch.engine import run_work
from seisbatch.batch.work import Arrays, RunDescriber
from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.hspec96_dat import CONTROL_PATH, PLANE_WAVE_PATH, Control, read_control, slownesses
from seisbatch.formats.hspec96_grn import GRN_PATH, STRAIN_PATH, write_grn
from seisbatch.formats.model96 import read_model96
from seisbatch.jobs.api import open_result
from seisbatch.jobs.greens.work import GreensWork
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.pulses import Pulse
from seisbatch.wavenumber.kernel.layout import LEAST_HANKEL_ARGUMENT
from seisbatch.wavenumber.problem import ZERO_FREQUENCY_SHIFT, Method, Problem
from seisbatch.wavenumber.splitting import WAVES

Q_FLAGS = (
    Flag("-K", "Kjartansson's causal Q, not Futterman's"),
    Flag("-N", "non-causal Q"),
)

# After -S for the source or -R for the receiver. A pair replaces what came before, and one wave adds to it.
_PAIRS = {"U": "up", "D": "down"}
_SINGLES = dict(zip(("PUP", "SUP", "PDN", "SDN"), WAVES, strict=True))
_ENDS = {"-S": "source", "-R": "receiver"}

PLANE_WAVE_FLAGS = (
    *Q_FLAGS,
    *(
        Flag(a + b, f"only waves going {way} at the {end}")
        for a, end in _ENDS.items()
        for b, way in _PAIRS.items()
    ),
    *(
        Flag(a + b, f"include {wave.replace('_', ' going ')} at the {end}")
        for a, end in _ENDS.items()
        for b, wave in _SINGLES.items()
    ),
)
INTEGRATION_FLAGS = (
    *PLANE_WAVE_FLAGS,
    Flag("-H", "only the outgoing far field, by Hankel functions"),
    Flag("-A", "with -H, leave out k r below this (default 6, and at least 3)", float),
)

_LAWS: dict[str | None, AttenuationLaw] = {None: "futterman", "-K": "kjartansson", "-N": "noncausal"}
_DEFAULT_HANKEL_ARGUMENT = 6.0
_PLANE_WAVE_LEAD = 40  # samples before τ = 0

log = logging.getLogger(__name__)


def compute_grn(method: Method, options: Options, *, strain: bool = False) -> None:
    """Like the programs that it stands for, this replaces the spectra of the run before."""
    run_work(lambda: _prepare(method, options, strain), overwrite=True)


def read_model(name: str) -> LayeredModel:
    model = read_model96(name).renamed(name)
    if model.eta_p.any() or model.eta_s.any():
        log.warning("%s has ETAP or ETAS, so Q depends on frequency here; CPS ignores them", name)
    return model


def attenuation_law(options: Options) -> AttenuationLaw:
    return _LAWS[options.last("-K", "-N")]


def _prepare(method: Method, options: Options, strain: bool) -> GreensWork:
    path = PLANE_WAVE_PATH if method == "plane_waves" else CONTROL_PATH
    control = read_control(path)
    try:
        problem = Problem(
            read_model(control.model_name),
            method=method,
            top=control.top,
            bottom=control.bottom,
            attenuation=attenuation_law(options),
            zero_frequency_shift=ZERO_FREQUENCY_SHIFT,
            band=control.band,
            strain=strain,
            source_waves=_waves(options, "-S"),
            receiver_waves=_waves(options, "-R"),
            **(_plane_waves(control) if method == "plane_waves" else _distances(control, options)),
        )
    except FieldError as error:
        raise InputError.at(path, None, f"{error.field}: {error.problem}") from None
    if method == "wavenumber":
        log.info(
            "sampling is set for errors below %g: XL is at least your %g km, and the limit that XF = %g "
            "would set is replaced by the decay of the field",
            problem.tolerance,
            control.xl_km,
            control.xf,
        )
    elif problem.phase_velocities_km_s:
        log.warning("the phase-velocity filter has no effect on the analytic whole space")
    # A pressure goes with the vertical motion of its source.
    functions = tuple(name for name in problem.functions if name[:3].replace("P", "Z") in control.functions)
    if problem.fluid_sources.any() and "ZEX" not in functions:
        raise InputError.at(
            path,
            None,
            "a source is in a fluid, which takes no shear source and no force; ask for the explosion",
        )
    if strain:
        return GreensWork(problem, STRAIN_PATH, functions, Pulse("impulse"), "velocity", {})
    return _GrnWork(problem, functions)


def _waves(options: Options, prefix: str) -> tuple[str, ...]:
    waves: tuple[str, ...] = ()
    for ending in (name.removeprefix(prefix) for name in options):
        if ending in _PAIRS:
            waves = (_PAIRS[ending],)
        elif ending in _SINGLES:
            waves += (_SINGLES[ending],)
    return waves or WAVES


def _distances(control: Control, options: Options) -> dict[str, Any]:
    cmax, c1, c2, cmin = control.corners
    band = (*((cmin, c2) if c2 > 0 else (0, 0)), *((c1, cmax) if c1 > 0 else (np.inf, np.inf)))
    least = max(options.get("-A", _DEFAULT_HANKEL_ARGUMENT), LEAST_HANKEL_ARGUMENT)
    if "-H" not in options:
        options.warn_unused("-A", "without -H")
    return {
        "survey": control.survey,
        "phase_velocities_km_s": band if max(control.corners) > 0 else None,
        "least_period_km": control.xl_km,
        "hankel_above_kr": least if "-H" in options else None,
    }


def _plane_waves(control: Control) -> dict[str, Any]:
    *span, true_phase = control.corners
    start = np.array([-_PLANE_WAVE_LEAD * control.survey.dt_s])
    survey = replace(
        control.survey, distances_km=slownesses(*span), start_s=start, reduction_km_s=np.zeros(1)
    )
    return {"survey": survey, "true_phase": true_phase > 0}


class _GrnWork(GreensWork):
    """Tiles are gathered in a scratch library, since the file keeps a receiver's frequencies together."""

    def __init__(self, problem: Problem, functions: tuple[str, ...]) -> None:
        super().__init__(problem, GRN_PATH, functions, Pulse("impulse"), "velocity", {})
        self.disk_bytes += 2 * self.result_bytes

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        scratch = draft.with_name("library.draft")
        super().collect(results, scratch, describe_run)
        with draft.open("wb") as stream:
            write_grn(stream, open_result(scratch), self.problem.band)
