"""sdpdsp96: a picture of SURF96 files."""

import numpy as np

from seisbatch.errors import InputError
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, Files, chosen_wave
from seisbatch.plots.dispersion import LABELS, mode_colour
from seisbatch.surface.observations import QUANTITIES

FLAGS = (
    *WAVE_FLAGS,
    Flag("-C", "plot phase velocities (default)"),
    Flag("-U", "group velocities"),
    Flag("-G", "the attenuation γ"),
    *pages.OBSERVATION_FLAGS,
    Flag("-DC", "a SURF96 file to draw as curves; there may be several", str),
    Flag("-S", "the radius of the symbols in inches (default 0.03)", float),
    Flag("-V", "say how many points each file gives"),
    *pages.ABSCISSA_FLAGS,
    *pages.FRAME_FLAGS,
)


def main(options: Options) -> None:
    wave, letter = chosen_wave(options), (options.last("-C", "-U", "-G") or "-C")[1]
    quantity, colour = QUANTITIES[letter], pages.pen(options)
    paths = [path for flag in ("-D", "-DE", "-DC") for path in options.every(flag)]
    if not paths:
        raise InputError("there is nothing to draw; give a SURF96 file with -D, -DE or -DC")
    counts = {path: len(pages.observations(path, wave, quantity)) for path in paths}
    if not any(counts.values()):
        raise InputError(
            f"{', '.join(counts)}: no line is of wave {wave[0].upper()} and type {letter}; choose others"
        )
    (panel,) = pages.new_frames(options)
    for path in options.every("-DC"):
        points = sorted(pages.observations(path, wave, quantity))
        for mode in {point.mode for point in points}:
            period, value = np.transpose([point[3:5] for point in points if point.mode == mode])
            panel.plot(
                period if pages.by_period(options) else 1 / period, value, color=colour or mode_colour(mode)
            )
    style = {"ms": 2 * pages.POINTS_AN_INCH * options.positive("-S", 0.03)} | (
        {"color": colour} if colour else {}
    )
    pages.draw_observed(panel, options, wave, quantity, **style)
    pages.finish_curves(panel, options, wave.title(), LABELS[quantity])
    pages.publish([panel], Files.of(options, wave).listing(f"?DSP{letter}"))
    if "-V" in options:
        print("\n".join(f" {path}: {count} points" for path, count in counts.items()))
