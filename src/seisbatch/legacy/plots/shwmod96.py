"""shwmod96 and tshwmod96: models against depth."""

import numpy as np

from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.models.time96 import list_directed
from seisbatch.legacy.plots import inputs
from seisbatch.plots.models import layer_values, plot_models, staircase

FLAGS = (
    *inputs.MODEL_FLAGS,
    Flag("-S", "plot S velocity (default); in TI, the horizontal one is dashed"),
    Flag("-P", "P velocity"),
    Flag("-D", "density"),
    Flag("-QP", "1/Qp"),
    Flag("-QS", "1/Qs"),
    Flag("-E", "eta = F/(A - 2L)"),
    Flag("-VMIN", "the start of that axis (default 2, or lower if a model needs it)", float),
    Flag("-VMAX", "its end (default 5, or higher)", float),
    Flag("-ZMIN", "the top of the depth axis in km (default 0)", float),
    Flag("-ZMAX", "its bottom (default 60)", float),
    pages.LINE_FLAGS[1],
    Flag("-NOLABX", "leave the horizontal axis without labels"),
    Flag("-NOLABY", "and the depth axis"),
    Flag("-LEGIN", "name the files inside the frame"),
    Flag("-XY", "list each curve's depths and values, in a file like MODEL.VS.xy"),
)
respell = inputs.operands_as_models(FLAGS)

# The quantity, and its part of the name of a listing.
_QUANTITIES = {
    "-S": ("vs", "VS"),
    "-P": ("vp", "VP"),
    "-D": ("density", "DEN"),
    "-QP": ("inverse_qp", "QPI"),
    "-QS": ("inverse_qs", "QSI"),
    "-E": ("eta", "ETA"),
}


def main(options: Options) -> None:
    quantity, ending = _QUANTITIES[options.last(*_QUANTITIES) or "-S"]
    depths, (models, colours) = pages.limits(options, "Z", 0, 60), inputs.models_and_colours(options)
    (panel,) = pages.new_frames(options)
    style = {"linewidth": inputs.line_width(options), "linestyle": pages.line_style(options)["linestyles"]}
    plot_models(models, quantity, depths, colours=colours, panel=panel, **style)

    in_view = [
        values[slice(*model.layers_at(np.array(depths)) + np.array([0, 1]))]
        for model in models
        for values in layer_values(model, quantity)
    ]
    least, most = min(map(np.min, in_view)), max(map(np.max, in_view))
    if quantity in ("vp", "vs", "density"):
        usual = min(2, np.floor(least)), max(5, np.floor(most + 1))
    else:
        usual = min(0, least), 1.2 * max(most, 0) or 1
    panel.set_xlim(pages.limits(options, "V", *usual))
    for flag, axis in (("-NOLABX", panel.xaxis), ("-NOLABY", panel.yaxis)):
        if flag in options:
            axis.set_label_text("")
            axis.set_tick_params(label1On=False)
    if legend := options.last("-LEG", "-LEGIN"):
        inputs.add_legend(panel, inside=legend == "-LEGIN")
    pages.grow_page(panel)

    listings = {}
    for model in models if "-XY" in options else ():
        corners = zip(*staircase(model, layer_values(model, quantity)[0], depths[1]), strict=True)
        rows = (f"{list_directed(depth)}{list_directed(value)}\n" for depth, value in corners)
        listings[f"{model.name}.{ending}.xy"] = "".join(rows)
    pages.publish([panel], "SHWMOD96", listings)
