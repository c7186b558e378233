"""What hspec96 and hwhole96 share: from hspec96.dat to hspec96.grn, on the batch engine."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from seisbatch.batch.engine import run_work
from seisbatch.batch.work import Arrays, RunDescriber
from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.hspec96_dat import CONTROL_PATH, Control, read_control
from seisbatch.formats.hspec96_grn import GRN_PATH, write_grn
from seisbatch.formats.model96 import read_model96
from seisbatch.jobs.api import open_result
from seisbatch.jobs.greens.work import GreensWork
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.pulses import Pulse
from seisbatch.wavenumber.problem import Method, Problem

Q_FLAGS = (
    Flag("-K", "Kjartansson's causal Q, not Futterman's"),
    Flag("-N", "non-causal Q"),
)

_LAWS: dict[str | None, AttenuationLaw] = {None: "futterman", "-K": "kjartansson", "-N": "noncausal"}
_ZERO_FREQUENCY_SHIFT = 0.01  # CPS's first spectral sample is this far above zero.

log = logging.getLogger(__name__)


def compute_grn(method: Method, options: Options) -> None:
    """Like the programs that it stands for, this replaces the hspec96.grn of the run before."""
    run_work(lambda: _prepare(method, _LAWS[options.last("-K", "-N")]), overwrite=True)


def _prepare(method: Method, law: AttenuationLaw) -> GreensWork:
    control = read_control(CONTROL_PATH)
    model = read_model96(control.model_name).renamed(control.model_name)
    try:
        problem = Problem(
            model,
            control.survey,
            method,
            control.top,
            control.bottom,
            law,
            _phase_velocities(control),
            least_period_km=control.xl_km,
            zero_frequency_shift=_ZERO_FREQUENCY_SHIFT,
            band=control.band,
        )
    except FieldError as error:
        raise InputError.at(CONTROL_PATH, None, f"{error.field}: {error.problem}") from None
    if problem.model.eta_p.any() or problem.model.eta_s.any():
        log.warning("%s has ETAP or ETAS, so Q depends on frequency here; CPS ignores them", model.name)
    if method == "wavenumber":
        log.info(
            "sampling is set for errors below %g: XL is at least your %g km, and the limit that XF = %g "
            "would set is replaced by the decay of the field",
            *(problem.tolerance, control.xl_km, control.xf),
        )
    elif problem.phase_velocities_km_s:
        log.warning("the phase-velocity filter has no effect on the analytic whole space")
    return _GrnWork(problem, control.functions)


def _phase_velocities(control: Control) -> tuple[float, ...] | None:
    cmax, c1, c2, cmin = control.corners
    if max(control.corners) <= 0:
        return None
    return (*((cmin, c2) if c2 > 0 else (0, 0)), *((c1, cmax) if c1 > 0 else (np.inf, np.inf)))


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
