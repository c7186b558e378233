"""mkmod96 and tmkmod96: a model96 file from a name, a title, a shape and rows of numbers."""

import logging
from itertools import cycle
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.files import require_folder_of
from seisbatch.formats.model96 import HEADINGS, TI_HEADINGS, model_of_rows, write_model96
from seisbatch.formats.text import Line, quoted
from seisbatch.legacy.flags import Options
from seisbatch.legacy.questions import STANDARD_INPUT, Questions

FLAGS = ()

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    questions, anisotropic = Questions(), options.program == "tmkmod96"
    line = questions.ask("the name of the model file")
    if not (name := line.text.strip("'\"")):
        raise line.error(f"{quoted(line.text)} cannot be a file's name; give another")
    require_folder_of(Path(name))
    title = questions.ask("its title", may_be_blank=True).text
    line = questions.ask("0 for a flat earth, or 1 for a spherical one")
    if (shape := line.numbers(["the earth's shape"])[0]) not in (0, 1):
        raise line.error(f"the earth's shape is {shape:g}; give 0 for flat or 1 for spherical")

    rows = []
    for headings in cycle([HEADINGS, TI_HEADINGS][: 1 + anisotropic]):
        if (row := _ask_row(questions, headings)) is None:
            break
        rows.append(row)
    model = model_of_rows(rows, STANDARD_INPUT, anisotropic=anisotropic, spherical=shape == 1)
    write_model96(name, model, title)
    log.info("wrote %s, with %d layer%s", name, len(model), "s" * (len(model) > 1))


def _ask_row(questions: Questions, headings: tuple[str, ...]) -> Line | None:
    """A person who mistypes is asked again, and keeps the layers above."""
    while row := questions.ask_until_end(" ".join(headings) + " (or Ctrl-D to end)" * (headings == HEADINGS)):
        if not row.content:
            continue
        try:
            if questions.interactive:
                row.numbers(headings)
        except InputError as error:
            log.warning("%s", error)
        else:
            break
    return row
