"""prfmod96: contours of S velocity in a section through the models of many stations."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet

from seisbatch.earth.sections import Place, Section
from seisbatch.errors import InputError
from seisbatch.formats.lists import data_rows
from seisbatch.formats.model_sites import read_model_sites
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.plots.models import LABELS, plot_section

FLAGS = (
    Flag("-C", "the control file, with LAT LON 'STATION' 'MODEL' on each line", str),
    Flag("-LAT1", "the latitude of the left end (default: the farthest two stations are the ends)", float),
    Flag("-LON1", "and its longitude", float),
    Flag("-LAT2", "the latitude of the right end", float),
    Flag("-LON2", "and its longitude", float),
    Flag("-W", "take the models up to this many km to either side (default 50)", float),
    Flag("-ZMAX", "the greatest depth in km (default 100)", float),
    Flag("-KV", "a file of rising speeds at which the colour changes (default 2.5 to 6 by 0.25)", str),
    Flag("-KA", "one of speeds that get a labelled line (default 2.5 to 6 by 0.5)", str),
    Flag("-VMIN", "the speed of the reddest colour (default: the first of -KV)", float),
    Flag("-VMAX", "that of the bluest (default: the last)", float),
    *pages.PLACE_FLAGS,
    Flag("-BR", "put the scale of colours on the right (default)"),
    Flag("-BL", "on the left"),
    Flag("-BT", "on top"),
    Flag("-BB", "below"),
    Flag("-BO", "its distance from the frame, in inches", float),
    Flag("-BW", "its width (default 0.2)", float),
)

_ENDS = ("-LAT1", "-LON1", "-LAT2", "-LON2")
_SIDES = {"-BR": "right", "-BL": "left", "-BT": "top", "-BB": "bottom"}

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    sites = read_model_sites(Path(options.required("-C", "the control file")))
    section = Section.through(sites, _ends(options), options.positive("-W", 50.0))
    levels, labelled = _speeds(options, "-KV", 0.25), _speeds(options, "-KA", 0.5)
    if len(levels) < 2:
        raise InputError.at(
            options["-KV"], None, "colours need two speeds or more; add them, one on each line"
        )
    (panel,), shades = pages.new_frames(options), pages.limits(options, "V", levels[0], levels[-1])
    bottom = options.positive("-ZMAX", 100.0)
    _add_scale(
        panel, plot_section(section, bottom, levels, labelled, colour_range=shades, panel=panel), options
    )
    pages.grow_page(panel)
    pages.publish([panel], "PRFMOD96")
    for site, along, aside in zip(section.sites, section.along_km, section.aside_km, strict=True):
        log.info("%10.3f%10.3f%10.3f%10.3f %s %s", *site.place, along, aside, site.name, site.model.name)


def _ends(options: Options) -> tuple[Place, Place] | None:
    if not options.last(*_ENDS):
        return None
    lat1, lon1, lat2, lon2 = (options.required(flag, "a part of the section's ends") for flag in _ENDS)
    for flag, limit in zip(_ENDS, (90, 360) * 2, strict=True):
        options.within(flag, 0, -limit, limit)
    return (lat1, lon1), (lat2, lon2)


def _speeds(options: Options, flag: str, step: float) -> list[float]:
    usual = np.arange(2.5, 6.01, step).tolist()
    if flag not in options:
        return usual
    path = Path(options[flag])
    if not path.exists():  # The manual's own script names files that it does not make.
        log.warning("%s %s does not exist; the speeds are 2.5 to 6 km/s by %g", flag, path, step)
        return usual
    speeds: list[float] = []
    for line in data_rows(path, "file of speeds", in_km=True):
        speeds += line.numbers(["the speed"])
        if len(speeds) > 1 and speeds[-1] <= speeds[-2]:
            raise line.error(f"{speeds[-1]:g} is not above {speeds[-2]:g}; put the speeds in rising order")
    return speeds


def _add_scale(panel: Axes, contours: ContourSet, options: Options) -> None:
    figure: Any = panel.figure
    side, page = _SIDES[options.last(*_SIDES) or "-BR"], figure.get_size_inches()
    gap = pages.inches(options, "-BO", 0.2 if side == "right" else 0.75)
    options.positive("-BW", 0.2)
    thickness = pages.inches(options, "-BW", 0.2)
    corner, size = panel.get_position().p0 * page, panel.get_position().size * page
    axis = int(side in ("top", "bottom"))
    corner[axis] += size[axis] + gap if side in ("right", "top") else -gap - thickness
    size[axis] = thickness
    frame = figure.add_axes((*corner / page, *size / page))
    figure.colorbar(contours, cax=frame, location=side, label=LABELS["vs"])
