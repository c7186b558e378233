"""sdpsrf96 and tdpsrf96: a picture and listings of the elastic roots."""

from seisbatch.formats.dispersion_listings import roots_asc, roots_txt
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, Files, chosen_wave
from seisbatch.plots.dispersion import LABELS, draw_curves

FLAGS = (
    *WAVE_FLAGS,
    Flag("-T", "take the roots from the comb program's file"),
    Flag("-ASC", "list them in columns"),
    Flag("-TXT", "list them in a block for each mode"),
    *pages.ABSCISSA_FLAGS,
    *pages.FRAME_FLAGS,
    *pages.LINE_FLAGS,
)


def main(options: Options) -> None:
    files = Files.of(options, chosen_wave(options))
    roots, name = files.read_roots(combed="-T" in options), files.listing("DISP?")
    (panel,) = pages.new_frames(options)
    x = roots.periods_s if pages.by_period(options) else roots.frequencies_hz
    draw_curves(panel, x, roots.speeds, **pages.line_style(options))
    pages.finish_curves(panel, options, f"{files.wave.title()}: {roots.model.name}", LABELS["phase_velocity"])
    listings = {
        f"{name}.{kind}": write(files.wave, roots.periods_s, roots.speeds)
        for kind, write in (("ASC", roots_asc), ("TXT", roots_txt))
        if f"-{kind}" in options
    }
    pages.publish([panel], name, listings)
