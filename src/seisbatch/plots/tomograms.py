"""Pictures of a tomography. Blocks that few rays cross are left grey."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.plots.locations import axis_names
from seisbatch.tomography.picks import PHASES
from seisbatch.tomography.problem import Tomogram

_LEAST_HITS = 5
_MOST_LAYERS = 12
_GREY = "#dddddd"


def _covered(result: Tomogram, values: Floats, phase: int) -> Floats:
    hits = result.hits[phase]
    if not hits.any():
        raise InputError(f"no {PHASES[phase]} ray is in this result; choose the other --phase")
    return np.where(hits >= min(_LEAST_HITS, hits.max()), values, np.nan)


def _anomalies(result: Tomogram, phase: int) -> tuple[Floats, dict[str, Any], str]:
    """In per cent of the mean of each layer's covered blocks, or of the start's if the layer is one block."""
    model = result.model
    speeds = _covered(result, 1 / model.slowness[phase], phase)
    known, layers = np.isfinite(speeds), model.block_layers
    counts = np.bincount(layers, known)
    means = (np.bincount(layers, np.nan_to_num(speeds)) / np.maximum(counts, 1))[layers]
    values = 100 * (speeds / np.where(counts[layers] > 1, means, 1 / result.start.slowness[phase]) - 1)
    reach = max(np.percentile(abs(values[known]), 98), 0.01)
    return (
        values,
        {"cmap": "RdBu", "vmin": -reach, "vmax": reach},
        f"V{PHASES[phase].lower()} less the layer's mean (%)",
    )


def _shown(result: Tomogram, view: str, phase: int) -> tuple[Floats, dict[str, Any], str]:
    if view == "maps":
        return _anomalies(result, phase)
    if (values := getattr(result, view)) is None:
        raise InputError(f"this result has no {view}; set the key {view} in its job")
    if view == "resolution":
        return (
            _covered(result, values[phase], phase),
            {"cmap": "viridis", "vmin": 0, "vmax": 1},
            f"resolution of {PHASES[phase]}",
        )
    reach = 100 * abs(values[0]).max()
    label = f"V{PHASES[phase].lower()} recovered (%); + and − mark the {reach:g} % put in"
    return (
        _covered(result, 100 * values[1 + phase], phase),
        {"cmap": "RdBu", "vmin": -reach, "vmax": reach},
        label,
    )


def _places(result: Tomogram) -> tuple[Floats, Floats]:
    """x, y and depth of the located events, and of the stations in use."""
    found, frame = result.locations, result.locations.frame
    stations, used, shown = found.picks.stations, np.unique(found.picks.station), found.located
    return (
        np.array([*frame.to_local(found.latitude[shown], found.longitude[shown]), found.depth_km[shown]]),
        np.array(
            [*frame.to_local(stations.latitude[used], stations.longitude[used]), stations.depth_km[used]]
        ),
    )


def maps(result: Tomogram, view: str, phase: int) -> Figure:
    """A map of each layer that has rays; of many, those with most."""
    model, (values, style, label), (events, stations) = (
        result.model,
        _shown(result, view, phase),
        _places(result),
    )
    coverage = np.bincount(model.cell_layers, np.isfinite(values)[model.groups])
    layers = np.sort(np.argsort(-coverage, kind="stable")[: min(np.count_nonzero(coverage), _MOST_LAYERS)])
    columns = min(len(layers), 4 if len(layers) > 9 else 3)
    rows = -(-len(layers) // columns)
    figure = Figure(figsize=(1.5 + 3.6 * columns, 0.8 + 3.6 * rows), layout="constrained")
    panels = figure.subplots(
        rows, columns, sharex=True, sharey=True, squeeze=False, subplot_kw={"facecolor": _GREY}
    ).ravel()
    centres = model.cell_centres()
    for panel, layer in zip(panels, layers, strict=False):
        x, y, top, base = (
            model.x_edges_km[layer],
            model.y_edges_km[layer],
            model.tops_km[layer],
            model.bases_km[layer],
        )
        mesh = panel.pcolormesh(x, y, model.in_layer(values, layer), **style)
        if view in ("checkerboard", "spikes"):
            put_in = np.where(np.isfinite(values), getattr(result, view)[0], 0)[model.groups] * (
                model.cell_layers == layer
            )
            for sign, marker in ((1, "+"), (-1, "_")):
                panel.plot(
                    *centres[:2, sign * put_in > 0], marker, color="black", ms=min(60 / len(x), 5), mew=0.6
                )
        else:
            inside = (events[2] >= top) & (events[2] < base)
            panel.plot(*events[:2, inside], ".", color="black", ms=1.5, mew=0, rasterized=True)
            panel.plot(*stations[:2], "^", color="white", mec="black", ms=4, mew=0.5)
        panel.set(title=f"{top:g} to {base:g} km", aspect="equal", xlim=x[[0, -1]], ylim=y[[0, -1]])
    for panel in panels[len(layers) :]:
        panel.set_visible(False)
    figure.colorbar(mesh, ax=panels.tolist(), label=label, shrink=0.6)
    figure.supxlabel(axis_names(result.locations)[0])
    figure.supylabel(axis_names(result.locations)[1])
    return figure


def sections(result: Tomogram, phase: int) -> Figure:
    """Along x and along y through the best covered column, with the events of that slice."""
    (values, style, label), (events, _) = _anomalies(result, phase), _places(result)
    *edges, blocks = result.model.common_grid()
    row, column = np.unravel_index(result.hits[phase][blocks].sum(axis=0).argmax(), blocks.shape[1:])
    figure = Figure(figsize=(11, 8), layout="constrained")
    panels = figure.subplots(2, 1, subplot_kw={"facecolor": _GREY})
    for axis, (panel, cut, index) in enumerate(
        zip(panels, (blocks[:, row], blocks[:, :, column]), (row, column), strict=True)
    ):
        mesh = panel.pcolormesh(edges[axis], edges[2], values[cut], **style)
        low, high = edges[1 - axis][index : index + 2]
        panel.plot(
            *events[[axis, 2]][:, (events[1 - axis] >= low) & (events[1 - axis] < high)],
            ".",
            color="black",
            ms=2.5,
            mew=0,
        )
        deepest = edges[2][np.flatnonzero(np.isfinite(values[cut]).any(axis=1)).max(initial=0) + 1]
        panel.set(
            xlabel=axis_names(result.locations)[axis],
            ylabel="depth (km)",
            xlim=edges[axis][[0, -1]],
            ylim=(deepest, edges[2][0]),
        )
        panel.set_title(f"{'yx'[axis]} from {low:g} to {high:g} km")
    figure.colorbar(mesh, ax=panels.tolist(), label=label, shrink=0.6)
    return figure


def trade_off(result: Tomogram) -> Figure:
    if result.trade_off is None:
        raise InputError("this result has no trade-off curve; set trade_off = true in its job")
    figure = Figure(figsize=(7, 5.5), layout="constrained")
    panel, (factors, misfits, sizes) = figure.subplots(), result.trade_off.T
    panel.plot(100 * sizes, misfits, "o-", color="black")
    for factor, misfit, size in zip(factors, misfits, sizes, strict=True):
        panel.annotate(f"× {factor:g}", (100 * size, misfit), xytext=(6, 6), textcoords="offset points")
    panel.set(
        xlabel="RMS change of slowness (%)",
        ylabel="weighted RMS residual (s)",
        title="one step from the start, with slowness_error times a factor",
    )
    return figure
