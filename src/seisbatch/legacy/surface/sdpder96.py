"""sdpder96 and tdpder96: a picture and a listing of eigenfunctions and partials, layer by layer."""

from typing import Any

import numpy as np

from seisbatch.formats.dispersion_listings import layer_columns, layers_txt
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, Files, chosen_wave, model_listing
from seisbatch.plots.dispersion import COLOURS, mark_layers

FLAGS = (
    *WAVE_FLAGS,
    Flag("-TXT", "list every period and mode"),
    Flag("-CLEAN -CLE", "do not name the periods and modes on the plot"),
    Flag("-V", "list the model"),
    *pages.FRAME_FLAGS,
    Flag("-AG", "", refusal="acoustic-gravity modes are not offered; leave this out"),
)

_MOST_CURVES = 12


def main(options: Options) -> None:
    files = Files.of(options, chosen_wave(options))
    handover, name = files.read_eigenfunctions(by_layer=True), files.listing("?DER")
    model, modes, periods = handover.model, handover.described, handover.periods_s
    columns = layer_columns(model, files.wave, modes)
    columns = {heading: values for heading, values in columns.items() if heading.startswith(handover.columns)}

    points = np.argwhere(np.isfinite(handover.speeds))
    shown = points[:: max(-(-len(points) // _MOST_CURVES), 1)]
    tops = model.interfaces_km[:-1]
    faces = np.append(tops, tops[-1] + (0.1 * np.ptp(tops) or 1))
    panels = pages.new_frames(options, len(columns), width=2.0)
    for panel, (heading, values) in zip(panels, columns.items(), strict=True):
        for index, (mode, period) in enumerate(shown):
            pen = pages.pen(options) if "-K" in options else None
            style: dict[str, Any] = {
                "color": pen or COLOURS[index % len(COLOURS)],
                "ls": "-" if index < len(COLOURS) else "--",
            }
            # An eigenfunction is that of a layer's top, and a partial that of the whole layer.
            row = values[mode, period]
            curve = (row.repeat(2), faces.repeat(2)[1:-1]) if "/" in heading else (row, tops)
            panel.plot(*curve, lw=1, label=f"{periods[period]:.4g} s, mode {mode}", **style)
        mark_layers(panel, model)
        panel.set(title=heading, ylim=faces[[0, -1]])
        pages.set_limits(panel, options)
        panel.invert_yaxis()
        panel.tick_params(labelleft=panel is panels[0])
    panels[0].set_ylabel("depth (km)")
    if "-CLEAN" not in options and len(shown):
        title = f"{len(shown)} of {len(points)}" if len(shown) < len(points) else None
        panels[0].legend(loc="lower right", fontsize="x-small", title=title)
    listing = (
        {f"{name}.TXT": layers_txt(model, files.wave, periods, modes, columns)} if "-TXT" in options else {}
    )
    pages.publish(panels, name, listing)
    if "-V" in options:
        print(model_listing(model))
