"""Pictures of a catalogue: the dispersion diagram, eigenfunctions and kernels."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.modes.catalogue import FAMILIES, LABELS, PARAMETERS, Mode, ModeCatalogue, si_scales

_COLOURS = ("black", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00")
_LEGENDS = {"": "ordinary", "stoneley": "Stoneley", "inner-core": "inner core"}
_MOST_MODES = 12


def dispersion_diagram(catalogue: ModeCatalogue) -> Figure:
    """Frequency against angular order, with a panel for spheroidal modes and one for toroidal ones."""
    groups = [group for group in ("S", "TC") if catalogue.tables.keys() & set(group)]
    figure = Figure(figsize=(1 + 6 * len(groups), 7), layout="constrained")
    panels = figure.subplots(1, len(groups), sharex=True, sharey=True, squeeze=False)[0]
    size = float(np.clip(200 / np.sqrt(len(catalogue) + 1), 0.6, 5))
    for panel, group in zip(panels, groups, strict=True):
        tables = [table for family, table in catalogue.tables.items() if family in group]
        order, frequency, labels = (
            np.concatenate([getattr(t, name) for t in tables]) for name in ("l", "frequency_mhz", "label")
        )
        for label in np.unique(labels):
            chosen = labels == label
            style = {"color": _COLOURS[label], "label": f"{_LEGENDS[LABELS[label]]} ({chosen.sum():,})"}
            panel.plot(
                order[chosen], frequency[chosen], "o", ms=size, mew=0, rasterized=len(order) > 20_000, **style
            )
        panel.set(title=FAMILIES[group[0]], xlabel="angular order l", ylim=(0, catalogue.fmax_mhz))
        if labels.size:
            panel.legend(loc="lower right", markerscale=5 / size)
    panels[0].set(ylabel="frequency (mHz)", xlim=(-1, None))
    figure.suptitle(_title(catalogue), parse_math=False)
    return figure


def radial_functions(catalogue: ModeCatalogue, names: Sequence[str], *, kernels: bool) -> Figure:
    """A panel for each mode, down to where it has died away."""
    if len(names) > _MOST_MODES:
        raise InputError(f"{len(names)} modes do not fit in one picture; name up to {_MOST_MODES}")
    modes = [catalogue.mode(name) for name in names]
    if not catalogue.radii_km.size or (kernels and not modes[0].kernels):
        cure = "kernels = true" if kernels else "some radius_ranges_km"
        raise InputError(f"this catalogue does not hold those functions; compute it with {cure}")
    figure = Figure(figsize=(1.5 + 3 * len(modes), 7), layout="constrained")
    panels = figure.subplots(1, len(modes), squeeze=False)[0]
    for panel, mode in zip(panels, modes, strict=True):
        curves = {name: 1e3 * values for name, values in mode.kernels.items() if values.any()}
        _draw(panel, catalogue, curves if kernels else _displacements(catalogue, mode))
        label = f", {_LEGENDS[mode.label]}" * bool(mode.label)
        panel.set_title(
            f"{mode.name}{label}\n{mode.frequency_mhz:.5g} mHz" + f", Q {mode.q:.0f}" * (mode.q > 0)
        )
        panel.set_xlabel("kernel (per 1000 km)" if kernels else "displacement (Mineos units)")
    panels[0].set_ylabel("depth (km)")
    figure.suptitle(_title(catalogue), parse_math=False)
    return figure


def _title(catalogue: ModeCatalogue) -> str:
    return catalogue.model.name if catalogue.model else ""


def _displacements(catalogue: ModeCatalogue, mode: Mode) -> dict[str, Floats]:
    order = int(mode.name.lstrip("0123456789")[1:])
    k, scale = np.sqrt(order * (order + 1)), si_scales(catalogue.surface_km)[0]
    weights = {"U": ("U", 1), "V": ("kV", k), "W": ("kW", k)}
    return {
        label: weight * mode.eigenfunctions[name] / scale
        for name, (label, weight) in weights.items()
        if name in mode.eigenfunctions and weight
    }


def _draw(panel: Axes, catalogue: ModeCatalogue, curves: dict[str, Floats]) -> None:
    depths, model = catalogue.surface_km - catalogue.radii_km, catalogue.model
    gaps = np.flatnonzero(~catalogue.joined & (np.diff(depths) < 0)) + 1
    for index, (name, values) in enumerate(curves.items()):
        colour = _COLOURS[PARAMETERS.index(name) if name in PARAMETERS else index]
        panel.plot(
            np.insert(values, gaps, np.nan), np.insert(depths, gaps, np.nan), color=colour, lw=1.1, label=name
        )
    panel.axvline(0, color="grey", lw=0.5)
    for knots in model.regions() if model else ():
        if model and model.fluid[knots.start]:
            panel.axhspan(
                *(model.surface_km - model.radius_km[knots][[0, -1]]), color="#0072b2", alpha=0.08, lw=0
            )
    size = abs(np.array([0 * depths, *curves.values()])).max(axis=0)
    panel.set_ylim(min(1.2 * depths[size >= 1e-3 * size.max()].max() + 1, depths.max() + 1), depths.min())
    if curves:
        panel.legend(loc="best", framealpha=0.9)
