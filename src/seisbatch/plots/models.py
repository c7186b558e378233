"""Layered models against depth, and sections through several."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from seisbatch.arrays import Floats, require_choice
from seisbatch.earth.attenuation import loss_of
from seisbatch.earth.layered import LayeredModel
from seisbatch.earth.sections import Section
from seisbatch.plots.dispersion import COLOURS

LABELS = {
    "vp": "P velocity (km/s)",
    "vs": "S velocity (km/s)",
    "density": "density (g/cm³)",
    "inverse_qp": "1/Qp",
    "inverse_qs": "1/Qs",
    "eta": "η = F / (A − 2L)",
}

_SECTION_DEPTHS = 500
_SECTION_COLUMNS = 300


def layer_values(model: LayeredModel, quantity: str) -> list[Floats]:
    """One of `LABELS` in each layer. For the speed of a TI model, the vertical and then the horizontal."""
    require_choice("quantity", quantity, tuple(LABELS))
    if quantity == "eta":
        a, _, f, rigidity, _ = model.love_constants()
        return [np.divide(f, a - 2 * rigidity, out=np.ones_like(f), where=a != 2 * rigidity)]
    if quantity.startswith("inverse"):
        return [loss_of(model.qp if quantity == "inverse_qp" else model.qs)]
    horizontal = {"vp": model.vph, "vs": model.vsh}.get(quantity)
    return [getattr(model, quantity), *([] if horizontal is None else [horizontal])]


def staircase(model: LayeredModel, values: Floats, bottom_km: float) -> tuple[Floats, Floats]:
    """Depths and values at each layer's top and base. The half-space reaches `bottom_km` at least."""
    faces = model.interfaces_km
    faces[-1] = max(faces[-1], bottom_km)
    return np.repeat(faces, 2)[1:-1], np.repeat(values, 2)


def plot_models(
    models: Sequence[LayeredModel],
    quantity: str = "vs",
    depths_km: tuple[float, float] | None = None,
    *,
    colours: Sequence[Any] = COLOURS,
    panel: Axes | None = None,
    **style: Any,
) -> Axes:
    """One of `LABELS` against depth. In TI, horizontal speeds are dashed. `style` goes to matplotlib."""
    panel = panel or Figure(figsize=(4, 6), layout="constrained").subplots()
    top, bottom = depths_km or (
        min(model.interfaces_km[0] for model in models),
        1.2 * max(model.interfaces_km[-1] for model in models) or 1.0,
    )
    for number, model in enumerate(models):
        curves = layer_values(model, quantity)
        for values, way in zip(curves, (", vertical", ", horizontal") if curves[1:] else [""], strict=True):
            look: dict[str, Any] = style | {
                "color": colours[number % len(colours)],
                "label": model.name + way,
            }
            look |= {"linestyle": "--"} if values is not curves[0] else {}
            depths, steps = staircase(model, values, bottom)
            panel.plot(steps, depths, **look)
    panel.set(xlabel=LABELS[quantity], ylabel="depth (km)", ylim=(bottom, top))
    return panel


def plot_section(
    section: Section,
    bottom_km: float,
    levels: Sequence[float] | None = None,
    labelled: Sequence[float] = (),
    *,
    colour_range: tuple[float, float] | None = None,
    panel: Axes | None = None,
) -> ContourSet:
    """Contours of S velocity at `levels`, in km/s, with lines at those that are `labelled`.

    Between models it is interpolated at equal depth. The result has `axes`, and can be given a colour bar.
    """
    panel = panel or Figure(figsize=(8, 4), layout="constrained").subplots()
    depths = np.linspace(0, bottom_km, _SECTION_DEPTHS)
    along = np.union1d(
        np.linspace(section.along_km[0], section.along_km[-1], _SECTION_COLUMNS), section.along_km
    )
    speeds = section.vs(along, depths)
    if levels is None:
        levels = list(MaxNLocator(12).tick_values(speeds.min(), speeds.max()))
    shades = Normalize(*(colour_range or (levels[0], levels[-1])))
    filled = panel.contourf(along, depths, speeds, levels, cmap="RdYlBu", norm=shades, extend="both")
    if shown := [level for level in labelled if speeds.min() < level < speeds.max()]:
        lines = panel.contour(along, depths, speeds, shown, colors="black", linewidths=0.6)
        panel.clabel(lines, fmt="%g", fontsize=8)
    panel.set(xlim=(0, section.length_km), ylim=(bottom_km, 0))
    panel.set(xlabel="distance along the section (km)", ylabel="depth (km)")

    panel.plot(section.along_km, 0 * section.along_km, "v", color="black", ms=5, clip_on=False)
    inches = panel.get_window_extent().width / panel.figure.dpi
    places = _spread(section.along_km, 0.13 * section.length_km / inches)
    for site, place in zip(section.sites, places, strict=True):
        look: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "bottom", "fontsize": 8}
        panel.annotate(
            site.name,
            (place, 0),
            (0, 6),
            textcoords="offset points",
            annotation_clip=False,
            parse_math=False,
            **look,
        )
    return filled


def _spread(places: Floats, gap: float) -> Floats:
    """The nearest places to these rising ones that are `gap` apart, so that no names overlap."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(len(places))
    return isotonic_regression(places - steps).x + steps
