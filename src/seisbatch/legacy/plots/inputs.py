"""What several plot programs read: traces, models and pens."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.file96 import read_file96
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.text import open_input
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.traces.pipes import piped_blocks
from seisbatch.waveforms.gather import Gather

PEN_FLAG = Flag("-K", "the colour: 1 black (default), 2 red, 3 green, 4 blue, 1000 to 1100 red to blue", int)
ARRIVALS_FLAG = Flag("-A", "mark the P and S times of the header")
WIDTH_FLAG = pages.LINE_FLAGS[0]
MODEL_FLAGS = (
    Flag("-M", "a model96 file. There may be several, and they need no -M", str),
    PEN_FLAG._replace(help=f"{PEN_FLAG.help}; below 0, red to blue by model"),
    WIDTH_FLAG,
    Flag("-LEG", "name the files beside the frame"),
    *pages.PLACE_FLAGS,
)


def gathers_in(name: str | None = None) -> Iterator[Gather]:
    """Those of a file96, or of standard input."""
    if name is None:
        yield from (block.gather for block in piped_blocks())
    else:
        with open_input(Path(name), "file96") as stream:
            yield from (block.gather for block in read_file96(stream, name))


def trace_colour(options: Options) -> Any:
    return pages.colour_of(max(options.get("-K", 1), 1))


def operands_as_models(flags: Sequence[Flag]) -> Callable[[Sequence[str]], list[str]]:
    """A `respell` that puts -M before each word that is neither a flag nor its value."""
    with_value = {name for flag in flags if flag.value for name in flag.names.split()}

    def respell(arguments: Sequence[str]) -> list[str]:
        words, is_value = [], False
        for word in arguments:
            words += [word] if is_value or word.startswith("-") else ["-M", word]
            is_value = not is_value and word in with_value
        return words

    return respell


def models_and_colours(options: Options) -> tuple[list[LayeredModel], list[Any]]:
    if not (models := [read_model96(name) for name in options.every("-M")]):
        raise InputError("the model is missing; name one or more model96 files")
    if (colour := pages.pen(options)) is not None:
        return models, [colour]
    return models, [pages.colour_of(1000 + 100 * i // max(len(models) - 1, 1)) for i in range(len(models))]


def line_width(options: Options) -> float:
    """In points. CPS's default of 0.001 inch would vanish in print."""
    return max(pages.POINTS_AN_INCH * pages.inches(options, "-W", 1 / 60), 0.4)


def add_legend(panel: Axes, *, inside: bool = False) -> None:
    lines = [line for line in panel.lines if not str(line.get_label() or "_child").startswith("_child")]
    place: dict[str, Any] = (
        {"loc": "lower left"} if inside else {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    )
    legend = panel.legend(lines, [" "] * len(lines), frameon=False, fontsize=9, **place)
    for text, line in zip(legend.get_texts(), lines, strict=True):
        text.set(text=line.get_label(), parse_math=False)
