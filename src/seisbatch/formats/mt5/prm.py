""".PRM: the source, the structure and every choice of an inversion (B.5)."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.mt5.data_types import DATA_TYPES, DataType
from seisbatch.formats.mt5.layout import (
    Column,
    Cursor,
    Layout,
    require_within,
    side_by_side,
    starts_with_number,
)
from seisbatch.formats.text import Line, header_text, quoted
from seisbatch.source.subevents import ANGLES, MOST_TRIANGLES, PLACE, TENSOR

ADJUSTABLE = (*ANGLES, *PLACE, "time_function", *TENSOR)


_SIZES = Layout(
    side_by_side(("records_a_screen", "pixels_a_second"), 1, 8, "i"),
    {"subevents": Column(25, 32, "i")},
    side_by_side(("layers", "plot_format", "types", "tensor_plot_format"), 41, 8, "i"),
)
_SCALARS = (
    Layout(side_by_side(("half_width_s", "ray_depth_km", "water_km"), 1, 8, "f", 2)),
    Layout(damping=Column(1, 8, "f", 2)),
    Layout(
        side_by_side(("positive", "amplitudes", "t_test", "normalised_plot", "tensor"), 1, 8, "t"),
        reverberations=Column(41, 48, "i"),
    ),
    Layout(side_by_side(("rupture_km_s", "rupture_azimuth", "rupture_plunge"), 1, 8, "f", 2)),
)
_TYPE = Layout(
    {"label": Column(1, 5, "a")} | side_by_side(DataType._fields[1:6], 6, 8, "f", 2),
    reference_magnification=Column(46, 53, "f"),
)
_LAYER = Layout(side_by_side(("top_km", "vp", "vs", "density"), 1, 8, "f", 2))
_USE = Layout(
    {"station": Column(1, 4, "a"), "used": Column(5, 8, "t")}
    | side_by_side(("first_onset", "onset", "window", "place_on_sphere", "polarity"), 9, 5, "i")
    | side_by_side(("weight", "tstar_s", "stored_weight"), 34, 7, "f", 2),
    place_in_list=Column(55, 59, "i"),
    x_mm=Column(65, 69, "i"),
    y_mm=Column(70, 74, "i"),
    reference_magnification=Column(75, 82, "f"),
    phase=Column(84, 84, "i"),
    instrument=Column(85, 85, "i"),
)
_SOURCE = Layout(
    side_by_side((*ANGLES, *PLACE), 1, 10, "f", 2)
    | {"isotropic_nm": Column(71, 80, "e", 3), "moment_nm": Column(121, 131, "e", 4)}
    | side_by_side(TENSOR, 132, 10, "f", 4)
)
_MULTIPLIERS = Layout(side_by_side(ADJUSTABLE, 1, 6, "f", 2))
_PLOT_FLAGS = Layout(side_by_side([f"plot control {number}" for number in range(1, 13)], 1, 3, "i"))
_PLOT_SIZES = Layout(
    side_by_side(
        [f"{wave} sphere's {size}" for wave in ("P", "SH") for size in ("x", "y", "radius")], 1, 4, "i"
    )
    | side_by_side(("short-period scale", "long-period scale", "box length", "box height"), 25, 8, "f", 2)
)


class Layer(NamedTuple):
    """Tops count from that of the first layer, which lies under any water."""

    top_km: float
    vp: float
    vs: float
    density: float


class Use(NamedTuple):
    """How a record of the .INV is used. `onset` is `first_onset` realigned; they and `window` are in samples.

    A `reference_magnification` of 0 is that of its type. Older files have 0 for phase and instrument.
    """

    station: str
    used: bool
    first_onset: int
    onset: int
    window: int
    weight: float
    tstar_s: float
    reference_magnification: float
    phase: int
    instrument: int
    polarity: int = 1
    stored_weight: float = 0.0
    place_on_sphere: int = 0
    place_in_list: int = 0
    x_mm: int = 0
    y_mm: int = 0
    line: int | None = None


class Source(NamedTuple):
    """Named as a `SubEvent`. `tensor` has a moment of 1. A multiplier of 0 fixes its one of `ADJUSTABLE`."""

    strike: float = 20.0
    dip: float = 30.0
    rake: float = 40.0
    depth_km: float = 20.0
    delay_s: float = 0.0
    offset_km: float = 0.0
    offset_azimuth: float = 0.0
    isotropic_nm: float = 0.0
    moment_nm: float = 1e18
    tensor: tuple[float, ...] = (0.0,) * 6
    time_function: tuple[float, ...] = (1.0,)
    multipliers: tuple[float, ...] = (1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1)
    line: int | None = None


class Parameters(NamedTuple):
    """The defaults are MT5's. `tensor` chooses a moment tensor over a double couple."""

    uses: tuple[Use, ...]
    sources: tuple[Source, ...] = (Source(),)
    layers: tuple[Layer, ...] = (Layer(0.0, 6.5, 3.7, 2.8),)
    types: tuple[DataType, ...] = DATA_TYPES
    half_width_s: float = 1.0
    ray_depth_km: float = 20.0
    water_km: float = 0.0
    damping: float = 0.0
    positive: bool = True
    amplitudes: bool = True
    t_test: bool = False
    tensor: bool = False
    reverberations: int = 2
    rupture_km_s: float = 0.0
    rupture_azimuth: float = 0.0
    rupture_plunge: float = 0.0
    title: str = ""
    normalised_plot: bool = False
    records_a_screen: int = 4
    pixels_a_second: int = 0
    plot_format: int = 1
    tensor_plot_format: int = 1
    plot_flags: tuple[int, ...] = (-1, -1, 0, 0, 31, 0, 0, -1, 0, -1, 0, 1)
    plot_sizes: tuple[float, ...] = (125, 90, 30, 125, 90, 30, 0, 0, 35, 30)


def read_parameters(path: Path) -> Parameters:
    """The lines that lay out the plot may be absent."""
    lines = Cursor(path, ".PRM file")
    values = _SIZES.read(lines.line("its first line"))
    require_within(lines.last, values, subevents=(1, 99), layers=(1, 999), types=(0, len(DATA_TYPES)))
    sources, layers, types = (values.pop(name) for name in ("subevents", "layers", "types"))
    ranges = {"half_width_s": (1e-3, 1e3), "water_km": (0, 20), "rupture_km_s": (0, 100)}
    for layout in _SCALARS:
        values |= layout.read(lines.line(f"the line of {next(iter(layout.columns))}"))
        require_within(
            lines.last, values, **{name: ranges[name] for name in layout.columns if name in ranges}
        )
    given = [_data_type(lines, usual) for usual in DATA_TYPES[: types or None]]
    values["types"] = (*given, *DATA_TYPES[len(given) :])
    values["layers"] = _layers(lines, layers)
    values["uses"] = tuple(
        _use(lines.line("a record's line")) for _ in range(_count(lines, "records", 99_999))
    )
    values["sources"] = tuple(_source(lines) for _ in range(sources))
    return Parameters(**values | _plot(list(lines.rest())))


def _plot(lines: Sequence[Line]) -> dict[str, Any]:
    """A title, which may be blank, and two lines of numbers."""
    if len(lines) > 3:
        raise lines[0].error(
            f"{quoted(lines[0].text)} is past the last sub-event; mend their number in line 1"
        )
    if len(lines) < 2:
        return {"title": lines[0].text.strip()} if lines else {}
    *title, flags, sizes = lines
    return {
        "title": title[0].text.strip() if title else "",
        "plot_flags": tuple(_PLOT_FLAGS.read(flags).values()),
        "plot_sizes": tuple(_PLOT_SIZES.read(sizes).values()),
    }


def _count(lines: Cursor, what: str, most: int) -> int:
    line, name = lines.line(f"the number of {what}"), f"the number of {what}"
    if len(line.tokens()) > 1 and line.is_row():
        raise line.error(f"{quoted(line.text)} is not {name}; check the counts of the lines before it")
    return whole_number(line, name, line.numbers([name])[0], 1, most)


def _data_type(lines: Cursor, usual: DataType) -> DataType:
    values = _TYPE.read(lines.line(f"the line of {usual.label}"))
    sizes = {
        "computed_s": (0, 1e5),
        "dt_s": (0, 100),
        "tstar_s": (0, 100),
        "reference_magnification": (0, 1e12),
    }
    require_within(lines.last, values, **sizes)
    del values["label"]
    return usual._replace(**values)


def _layers(lines: Cursor, count: int) -> tuple[Layer, ...]:
    layers: list[Layer] = []
    for _ in range(count):
        values = _LAYER.read(lines.line("a layer"))
        above, speeds = layers[-1].top_km if layers else -1e3, (0.01, 0.86 * values["vp"])
        require_within(lines.last, values, top_km=(above, 1e3), vp=(0.1, 11), vs=speeds, density=(0.1, 10))
        layers.append(Layer(**values))
    return tuple(layers)


def _use(line: Line) -> Use:
    values = _USE.read(line)
    sizes = dict.fromkeys(("first_onset", "onset", "window", "weight", "reference_magnification"), (0, 1e12))
    require_within(line, values, polarity=(-1, 1), tstar_s=(0, 100), **sizes)
    values["polarity"] = values["polarity"] or 1
    return Use(**values, line=line.number)


def _source(lines: Cursor) -> Source:
    first = lines.line("a sub-event")
    if not starts_with_number(first):
        raise first.error(
            f"{quoted(first.text)} is not a sub-event; check the numbers of records and of sub-events"
        )
    values = _SOURCE.read(first)
    values["tensor"] = tuple(values.pop(name) for name in TENSOR)
    shares = _shares(_count(lines, "triangles", MOST_TRIANGLES))
    line = lines.line("the triangles' amplitudes")
    width = 7 * len(shares.columns)
    if line.text[width:].strip() or not line.text[width - 7 :].strip():
        raise line.error(
            f"{quoted(line.text)} is not {len(shares.columns)} amplitudes of 7 columns; mend their count"
        )
    values["time_function"] = tuple(shares.read(line).values())
    line = lines.line("the adjustment multipliers")
    multipliers = _MULTIPLIERS.read(line) | ({} if line.text[48:].strip() else dict.fromkeys(TENSOR, 1.0))
    return Source(**values, multipliers=tuple(multipliers.values()), line=first.number)


def _shares(count: int) -> Layout:
    return Layout(side_by_side([f"triangle {number + 1}" for number in range(count)], 1, 7, "f", 3))


def parameter_lines(parameters: Parameters) -> list[str]:
    def filled(layout: Layout, numbers: Sequence[float]) -> str:
        return layout.line(dict(zip(layout.columns, numbers, strict=True)))

    values = parameters._asdict()
    counts = {
        "subevents": len(parameters.sources),
        "layers": len(parameters.layers),
        "types": len(parameters.types),
    }
    lines = [_SIZES.line(values | counts), *(layout.line(values) for layout in _SCALARS)]
    lines += [_TYPE.line(each._asdict()) for each in parameters.types]
    lines += [_LAYER.line(layer._asdict()) for layer in parameters.layers]
    lines += [f"{len(parameters.uses):5d}", *(_USE.line(use._asdict()) for use in parameters.uses)]
    for source in parameters.sources:
        count = len(source.time_function)
        lines += [_SOURCE.line(source._asdict() | dict(zip(TENSOR, source.tensor, strict=True))), str(count)]
        lines += [filled(_shares(count), source.time_function), filled(_MULTIPLIERS, source.multipliers)]
    title = header_text(parameters.title, 200).rstrip()
    return [
        *lines,
        title,
        filled(_PLOT_FLAGS, parameters.plot_flags),
        filled(_PLOT_SIZES, parameters.plot_sizes),
    ]
