"""What the plot programs share: CALPLOT's frames and pens, on matplotlib."""

import colorsys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from seisbatch.arrays import LARGEST
from seisbatch.errors import InputError
from seisbatch.files import replacing
from seisbatch.formats.plt import Picture, plt_bytes
from seisbatch.formats.surf96 import read_surf96
from seisbatch.legacy.flags import Flag, Options
from seisbatch.plots.dispersion import draw_observations, use_log_axis
from seisbatch.surface.observations import Observation
from seisbatch.surface.stack import Wave

PLACE_FLAGS = (
    Flag("-X0", "the frame's lower left corner, in inches (default 2)", float),
    Flag("-Y0", "(default 1)", float),
    Flag("-XLEN", "the frame's width in inches (default 6)", float),
    Flag("-YLEN", "its height (default 6)", float),
)
FRAME_FLAGS = (
    Flag("-XMIN", "the start of the X axis (default: automatic)", float),
    Flag("-XMAX", "its end", float),
    Flag("-YMIN", "the start of the Y axis", float),
    Flag("-YMAX", "its end", float),
    *PLACE_FLAGS,
    Flag(
        "-K", "the colour: 1 black, 2 red, 3 green, 4 blue, 1000 to 1100 red to blue; below 0, by mode", int
    ),
    Flag("-NOBOX", "draw no axes, on a clear ground, for an overlay"),
)
ABSCISSA_FLAGS = (
    Flag("-FREQ", "X is frequency (default)"),
    Flag("-PER", "X is period"),
    Flag("-XLOG", "X is logarithmic"),
)
LINE_FLAGS = (
    Flag("-W", "the width of the curves, in inches", float),
    Flag("-DT", "their dashes: solid (default), short or long", str),
)
OBSERVATION_FLAGS = (
    Flag("-D", "a SURF96 file to draw as symbols; there may be several", str),
    Flag("-DE", "the same with error bars", str),
    Flag("-NOBLACK -NOBL", "draw no black edge round the symbols"),
)

POINTS_AN_INCH = 72

_PENS = ("black", "red", "green", "blue", "orange", "cyan", "gold")
_DASHES = {"solid": "-", "short": ":", "long": "--"}
_LARGEST_INCHES = 40


def pen(options: Options) -> Any:
    """A colour, or None for one that depends on the mode."""
    return None if (code := options.get("-K", 1)) < 0 else colour_of(code)


def colour_of(code: int) -> Any:
    """That of a CALPLOT pen."""
    if code >= 1000:
        return colorsys.hsv_to_rgb(min(code - 1000, 100) / 150, 1, 0.9)
    return _PENS[(code - 1) % len(_PENS)] if code else "white"


def line_style(options: Options) -> dict[str, Any]:
    if (dashes := options.get("-DT", "solid").lower()) not in _DASHES:
        raise InputError(f"-DT {options['-DT']!r} is not known; choose from {', '.join(_DASHES)}")
    width = POINTS_AN_INCH * options["-W"] if options.get("-W", 0) > 0 else 1.0
    return {"colour": pen(options), "linestyles": _DASHES[dashes], "linewidths": width}


def by_period(options: Options) -> bool:
    return options.last("-PER", "-FREQ") == "-PER"


def inches(options: Options, flag: str, default: float) -> float:
    if not 0 <= (value := options.get(flag, default)) <= _LARGEST_INCHES or (value == 0 and "LEN" in flag):
        raise InputError(f"{flag} {value:g} cannot be used; give above 0 and up to {_LARGEST_INCHES} inches")
    return value


def new_frames(options: Options, count: int = 1, width: float = 6.0) -> list[Axes]:
    """Frames side by side, on a page that just holds them."""
    defaults = {"-X0": 2.0, "-Y0": 1.0, "-XLEN": width, "-YLEN": 6.0}
    left, bottom, width, height = (inches(options, flag, default) for flag, default in defaults.items())
    across, up = left + count * (width + 0.4), bottom + height + 0.6
    figure = Figure(figsize=(across, up))
    corners = [(left + place * (width + 0.4)) / across for place in range(count)]
    return [figure.add_axes((corner, bottom / up, width / across, height / up)) for corner in corners]


def grow_page(panel: Axes) -> None:
    """Enlarge the page until it holds all labels. The frames keep their sizes."""
    figure: Any = panel.figure
    size = figure.get_size_inches().copy()
    page = Bbox.union([figure.get_tightbbox().padded(0.1), Bbox([(0, 0), size])])
    for axes in figure.axes:
        axes.set_position(Bbox((axes.get_position().get_points() * size - page.p0) / page.size))
    figure.set_size_inches(page.size)


def limits(options: Options, axis: str, low: float, high: float) -> tuple[float, float]:
    """The values of -?MIN and -?MAX, with their defaults."""
    low, high = options.get(f"-{axis}MIN", low), options.get(f"-{axis}MAX", high)
    if low >= high:
        raise InputError(f"-{axis}MIN {low:g} is not below -{axis}MAX {high:g}; swap or mend them")
    if max(-low, high) > LARGEST:
        raise InputError(
            f"-{axis}MIN {low:g} to -{axis}MAX {high:g} is past the limit of {LARGEST:g}; mend them"
        )
    return low, high


def set_limits(panel: Axes, options: Options) -> None:
    for axis, limit in (("X", panel.set_xlim), ("Y", panel.set_ylim)):
        low, high = options.get(f"-{axis}MIN"), options.get(f"-{axis}MAX")
        if low is not None and high is not None and low >= high:
            raise InputError(f"-{axis}MIN {low:g} is not below -{axis}MAX {high:g}; swap or mend them")
        if low is not None or high is not None:
            limit(low, high)
    if "-NOBOX" in options:
        panel.set_axis_off()
        panel.figure.patch.set_alpha(0)


def finish_curves(panel: Axes, options: Options, title: str, label: str) -> None:
    panel.set(xlabel="period (s)" if by_period(options) else "frequency (Hz)", ylabel=label)
    panel.set_title(title, parse_math=False)
    if "-XLOG" in options:
        for flag in ("-XMIN", "-XMAX"):
            options.positive(flag, 1)
        if not panel.dataLim.x1 > 0:
            panel.set_xlim(0.1, 10)
        panel.set_xscale("log")
    set_limits(panel, options)
    if "-XLOG" in options:
        use_log_axis(panel)


def observations(path: str, wave: Wave, quantity: str) -> list[Observation]:
    return [point for point in read_surf96(Path(path)) if point[:2] == (wave, quantity)]


def draw_observed(panel: Axes, options: Options, wave: Wave, quantity: str, **style: Any) -> None:
    style["mew"] = 0.5 * ("-NOBLACK" not in options)
    for flag in ("-D", "-DE"):
        for path in options.every(flag):
            points = observations(path, wave, quantity)
            draw_observations(panel, points, by_period=by_period(options), errors=flag == "-DE", **style)


def publish(panels: Sequence[Axes], name: str, listings: Mapping[str, str] | None = None) -> None:
    figure: Any = panels[0].figure
    publish_pages([figure], name, listings)


def publish_pages(figures: Iterable[Figure], name: str, listings: Mapping[str, str] | None = None) -> None:
    """Write NAME.pdf, NAME.PLT, the first page as NAME.png, and the listings; or, if one fails, nothing."""
    pdf, png = BytesIO(), BytesIO()
    # Journals ask for TrueType fonts. Without a date, equal pictures have equal bytes.
    with rc_context({"pdf.fonttype": 42}), PdfPages(pdf, metadata={"CreationDate": None}) as document:
        for number, figure in enumerate(figures):
            document.savefig(figure)
            if number == 0:
                figure.savefig(png, format="png", dpi=100)
    files = {f"{name}.pdf": pdf.getvalue(), f"{name}.png": png.getvalue()}
    files[f"{name}.PLT"] = plt_bytes(Picture(name, pdf.getvalue()))
    with ExitStack() as drafts:
        for path, content in files.items():
            drafts.enter_context(replacing(Path(path))).write_bytes(content)
        for path, text in (listings or {}).items():
            drafts.enter_context(replacing(Path(path))).write_text(text)
