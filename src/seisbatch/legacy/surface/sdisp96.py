"""sdisp96 and tdisp96: from sdisp96.dat to the roots in sdisp96.lov and sdisp96.ray."""

import logging

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.sdisp96_dat import read_control
from seisbatch.formats.surface_handover import Handover, write_handover
from seisbatch.formats.text import require_output
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import Files, control_path, model_listing
from seisbatch.surface import checks
from seisbatch.surface.waves import elastic_speeds

FLAGS = (
    Flag("-cmin -CMIN", "leave out roots slower than this, in km/s, and number the rest from 0", float),
    Flag("-cmax -CMAX", "leave out roots faster than this", float),
    Flag("-v -V", "list the number of modes at each frequency"),
    Flag("-D", "search afresh at each frequency, as is always done"),
)

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    path = control_path(options)
    require_output(path, f"{options.program[0]}prep96")
    control = read_control(path)
    model = read_model96(control.model_name).renamed(control.model_name)
    checks.require_stable(model)
    checks.require_some_waves([model], control.waves, "ask for Rayleigh waves with -R")
    slowest, fastest = interval(options, "-cmin", "-cmax")
    frequencies, depths = (
        control.frequencies_hz,
        np.array([[control.source_depth_km], [control.receiver_depth_km]]),
    )
    found = {}
    for wave in control.waves:
        speeds = elastic_speeds(model, wave, 2 * np.pi * frequencies, control.modes)
        if (speeds < slowest).any():
            log.warning(
                "-cmin %g leaves out %s modes, so those above them are renumbered", slowest, wave.title()
            )
            speeds = elastic_speeds(model, wave, 2 * np.pi * frequencies, None)
        found[wave] = renumbered(
            np.where((speeds >= slowest) & (speeds <= fastest), speeds, np.nan), control.modes
        )
    print(model_listing(model))
    for wave, speeds in found.items():
        write_handover(
            Files.of(options, wave).roots(), Handover(model, frequencies, speeds, control.modes, *depths)
        )
        counts = np.isfinite(speeds).sum(axis=0)
        print(f" {wave.title()}: {counts.sum()} roots, at most {len(speeds)} at a frequency")
        if "-v" in options:
            print("\n".join(f"{f:16.8g} Hz{count:7d}" for f, count in zip(frequencies, counts, strict=True)))


def interval(options: Options, low: str, high: str) -> tuple[float, float]:
    slowest, fastest = options.get(low, 0.0), options.positive(high, np.inf)
    if slowest >= fastest:
        raise InputError(f"{low} {slowest:g} is not below {high} {fastest:g}; swap or mend them")
    return slowest, fastest


def renumbered(speeds: Floats, most_modes: int) -> Floats:
    """Roots [mode, frequency] with the gaps closed."""
    return np.sort(speeds, axis=0)[: min(most_modes, np.isfinite(speeds).sum(axis=0).max())]
