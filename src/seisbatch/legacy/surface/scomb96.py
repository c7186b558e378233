"""scomb96 and tcomb96: the roots in a window, found again. Only what -cmin or -cmax left out is new."""

import numpy as np

from seisbatch.formats.surface_handover import write_handover
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, Files, chosen_wave
from seisbatch.legacy.surface.sdisp96 import interval, renumbered
from seisbatch.surface.waves import elastic_speeds

FLAGS = (
    *WAVE_FLAGS,
    Flag("-FREQ", "X is frequency in Hz (default)"),
    Flag("-PER", "X is period in s"),
    Flag("-XMIN", "the window starts at this X", float),
    Flag("-XMAX", "and ends at this", float),
    Flag("-CMIN", "its least phase velocity in km/s", float),
    Flag("-CMAX", "and its greatest", float),
    Flag("-I", "replace the roots that are in the window, as is always done"),
    Flag("-FAC", "fineness of CPS's search; ours counts the modes", float),
)


def main(options: Options) -> None:
    files = Files.of(options, chosen_wave(options))
    roots = files.read_roots()
    options.warn_unused("-FAC", "here: the modes are counted, and none is missed")
    x = roots.periods_s if options.last("-PER", "-FREQ") == "-PER" else roots.frequencies_hz
    (first, last), (slowest, fastest) = (
        interval(options, "-XMIN", "-XMAX"),
        interval(options, "-CMIN", "-CMAX"),
    )
    chosen = (x >= first) & (x <= last)
    fresh = np.empty((0, len(x)))
    if chosen.any():
        found = elastic_speeds(roots.model, files.wave, roots.omega[chosen], None)
        fresh = np.full((len(found), len(x)), np.nan)
        fresh[:, chosen] = np.where((found >= slowest) & (found <= fastest), found, np.nan)
    kept = np.where(chosen & (roots.speeds >= slowest) & (roots.speeds <= fastest), np.nan, roots.speeds)
    speeds = renumbered(np.vstack([kept, fresh]), roots.most_modes)
    write_handover(files.roots(combed=True), roots._replace(speeds=speeds))
    added = np.isfinite(speeds).sum() - np.isfinite(roots.speeds).sum()
    print(f" {files.roots(combed=True)}: {chosen.sum()} frequencies searched, {added} roots added")
