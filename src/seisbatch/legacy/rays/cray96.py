"""cray96: the section and the rays of cseis96.trc, as the picture CRAY96."""

import logging

import numpy as np
from matplotlib.figure import Figure

from seisbatch.formats.ray_handover import TRACK_PATH, read_arrays
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import limits, publish_pages
from seisbatch.plots.rays import draw_ends, draw_layers, draw_paths, framing

FLAGS = (
    Flag("-XMIN -xmin", "the least x to show, in km (default: automatic)", float),
    Flag("-XMAX -xmax", "the greatest", float),
    Flag("-ZMIN -zmin", "the least depth", float),
    Flag("-ZMAX -zmax", "the greatest", float),
    Flag("-v -V", "report what is drawn"),
)

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    tracks = read_arrays(TRACK_PATH, "cseis96 -R")
    interfaces = [tracks[f"interface {number}"] for number in range(tracks["layers"])]
    if "points" not in tracks:
        log.warning("%s holds no rays, so only the model is drawn; run cseis96 -R", TRACK_PATH)
    points, x = tracks.get("points", np.empty((0, 3))), tracks["x_km"]
    paths = np.split(points, tracks.get("ends", [0]))[1:-1]
    receivers = np.column_stack([x, np.interp(x, *interfaces[0].T)])
    left, right, top, bottom = framing(
        np.vstack([tracks["source_km"], receivers, points[:, :2], *interfaces])
    )
    frame = (*limits(options, "X", left, right), *limits(options, "Z", top, bottom))
    figure = Figure(figsize=(10, 6), layout="constrained")
    panel = figure.subplots()
    draw_layers(panel, interfaces, frame)
    draw_paths(panel, paths)
    draw_ends(panel, tracks["source_km"].tolist(), receivers)
    panel.set_title(str(tracks["model_name"]), parse_math=False)
    publish_pages([figure], "CRAY96")
    if "-v" in options:
        print("{} rays, x from {:g} to {:g} km, depth from {:g} to {:g} km".format(len(paths), *frame))
