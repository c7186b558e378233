"""What gprep96 and cprep96 share: the choice of rays, and its picture."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.ray_lists import read_denied, read_reverberations
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.plots.rays import draw_ends, draw_layers, framing
from seisbatch.rays.codes import RayCode
from seisbatch.rays.enumeration import WAVE_TYPES, Conversions, RayChoice

CHOICE_FLAGS = (
    Flag("-M", "the model96 file (required)", str),
    Flag("-HS", "source depth in km (default 0)", float),
    Flag("-DOP", "take P"),
    Flag("-DOSV", "take SV"),
    Flag("-DOSH", "take SH"),
    Flag("-DOALL -DOA", "take all three"),
    Flag("-DOREFL", "let P and SV convert on reflection"),
    Flag("-DOTRAN", "let them convert on transmission"),
    Flag("-DOCONV", "let them convert on both (default: on neither)"),
    Flag("-DENY", "a file of interfaces, one a line, that neither reflect nor convert", str),
    Flag("-R", "a file with rows of a layer and the most segments in it", str),
    Flag("-N", "the most segments, which also end at the source's and receiver's depths (default 12)", int),
)

_MOST_DRAWN = 300


def model_name(options: Options) -> str:
    name = options.required("-M", "the model")
    if name != name.strip() or not name.isprintable():
        raise InputError(f"the name {name!r} cannot stand on a line of a file; rename the model")
    return name


@contextmanager
def blaming_flags(options: Options) -> Iterator[None]:
    with blamed_on(
        max_segments="-N",
        denied_interfaces=options.get("-DENY", ""),
        reverberations=options.get("-R", ""),
        source_depths_km="-HS",
        receiver_depths_km="-HR",
        source_x_km="-XS",
    ):
        yield


def chosen_rays(options: Options) -> RayChoice:
    waves = [wave for wave in WAVE_TYPES if f"-DO{wave}" in options or "-DOALL" in options]
    if not waves:
        raise InputError("no wave is chosen; give -DOP, -DOSV, -DOSH or -DOALL")
    if not {"P", "SV"} <= set(waves):
        options.warn_unused("-DOREFL -DOTRAN -DOCONV", "without both P and SV")
    kinds: dict[tuple[bool, bool], Conversions] = {
        (True, True): "all",
        (True, False): "reflection",
        (False, True): "transmission",
        (False, False): "all" if "-DOCONV" in options else "none",
    }
    return RayChoice(
        waves,
        kinds["-DOREFL" in options, "-DOTRAN" in options],
        options.get("-N", 12),
        read_denied(Path(options["-DENY"])) if "-DENY" in options else (),
        read_reverberations(Path(options["-R"])) if "-R" in options else {},
        count_crossings=True,
    )


def sketch(
    name: str, tops_km: Floats, source_km: float, receiver_km: float, rays: Sequence[RayCode]
) -> Figure:
    """Each path as a zigzag of equal steps, coloured by its number of legs."""
    paths = list(dict.fromkeys((ray.layers, ray.down) for ray in rays))
    depths = [
        [source_km, *tops_km[np.add(layers, down)[:-1]], receiver_km] for layers, down in paths[:_MOST_DRAWN]
    ]
    lines = [np.column_stack([np.linspace(0, 1, len(each)), each]) for each in depths]
    figure = Figure(figsize=(10, 7), layout="constrained")
    panel = figure.subplots()
    interfaces = [np.array([[0.0, top]]) for top in tops_km]
    draw_layers(panel, interfaces, framing(np.vstack(lines + interfaces)))
    drawn = LineCollection(lines, array=[len(line) - 1 for line in lines], cmap="brg", linewidths=0.9)
    figure.colorbar(panel.add_collection(drawn, autolim=False), label="legs", ticks=MaxNLocator(integer=True))
    draw_ends(panel, (0, source_km), np.array([[1, receiver_km]]))
    panel.set(xlabel="", xticks=[])
    shown = f", of which the first {_MOST_DRAWN} are drawn" * (len(paths) > _MOST_DRAWN)
    panel.set_title(f"{name}: {len(rays):,} rays on {len(paths):,} paths{shown}", parse_math=False)
    return figure
