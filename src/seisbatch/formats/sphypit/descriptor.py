"""Lines of a name and values, and the descriptors made of them that say where a file's fields are."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.columns import Field
from seisbatch.formats.text import Line, is_filled, quoted, streamed_lines

_FORMAT = re.compile(r"\(?([aifdeg])([0-9]{1,3})(?:\.([0-9]{1,2}))?\)?", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def words_of(line: Line) -> list[str]:
    """Between blanks or double quotes."""
    return [match[2] or match[1] for match in _WORD.finditer(line.text)]


def is_descriptor(path: Path, name: str) -> bool:
    """Whether a file starts with a descriptor that places this field."""
    lines = (Line(path, *numbered) for numbered in streamed_lines(path, "input file"))
    heads = (words_of(line) for line in islice(filter(is_filled, lines), 30))
    return any(
        len(words) > 2 and words[0].lower() == name and words[1].isdigit() and _FORMAT.fullmatch(words[2])
        for words in heads
    )


class Descriptor:
    """The lines up to END. A field that is named twice has a second place, for an S pick on a P pick's line.

    Args:
        choices: Each setting's default, and then the values that it may take; with none, any.
    """

    def __init__(
        self, lines: Iterator[Line], names: Collection[str], choices: Mapping[str, tuple[str, ...]]
    ) -> None:
        self.fields: dict[str, list[Field]] = {}
        self.settings = {name: values[0] for name, values in choices.items()}
        self.lines: dict[str, Line] = {}
        self.end: Line | None = None
        for line in filter(is_filled, lines):
            name, *values = words_of(line)
            self.end, self.lines[name.lower()], name = line, line, name.lower()
            if name == "end":
                break
            if name in choices and values:
                self._set(line, name, values, choices[name])
            elif (
                name in names
                and len(values) > 1
                and re.fullmatch("[1-9][0-9]{0,3}", values[0])
                and (form := _FORMAT.fullmatch(values[1]))
            ):
                self.fields.setdefault(name, []).append(
                    Field(name, int(values[0]), int(form[2]), int(form[3] or 0))
                )
            else:
                raise line.error(
                    f"{quoted(line.text)} is not part of a descriptor; "
                    f"give one of {', '.join(choices) or 'no settings'} and its value, "
                    f"or one of {', '.join(names)} with its column and format, as in 25 f9.5, or END"
                )

    def _set(self, line: Line, name: str, values: list[str], allowed: tuple[str, ...]) -> None:
        value = values[0].removeprefix("+") if len(allowed) > 1 else values[0]
        if len(allowed) > 1 and value not in allowed:
            raise line.error(f"{name} is {quoted(value)}; choose from {', '.join(sorted(allowed))}")
        self.settings[name] = value
        if (
            name == "psign"
            and len(values) > 2
            and len(values[1]) == len(values[2]) == 1
            and values[1] not in "#!"
        ):
            self.settings |= {"psymb": values[1], "ssymb": values[2]}

    def require(self, path: Path, *names: str) -> None:
        if missing := [name for name in names if name not in self.fields]:
            raise InputError.at(
                path,
                self.end and self.end.number,
                f"the descriptor lacks {', '.join(missing)}; give each a column and a format",
            )

    def _field(self, line: Line, name: str, shift: int, second: bool) -> Field | None:
        if name not in self.fields:
            return None
        field = self.fields[name][-1 if second else 0]
        # A tab has no width that all editors agree on, and a wrong one would cut numbers in two.
        if "\t" in line.text and "\t" in line.text.rstrip()[: field.first - 1 + shift + field.width]:
            raise line.error(
                f"the line has a tab before the end of {name}, which is read by column; "
                "put blanks in its place"
            )
        return field

    def number(self, line: Line, name: str, default: float, shift: int = 0, second: bool = False) -> float:
        field = self._field(line, name, shift, second)
        return default if field is None else field.number(line, shift)

    def text(self, line: Line, name: str, shift: int = 0, second: bool = False) -> str:
        field = self._field(line, name, shift, second)
        return "" if field is None else field.text(line, shift)

    def position(self, line: Line) -> tuple[float, float]:
        """Latitude and longitude. Minutes take the sign of their degrees, or carry their own after a 0."""
        found = []
        for axis in ("lat", "lon"):
            value = self.number(line, f"x{axis}", 0)
            if self.settings["loctype"] == "1":
                south_or_west = self.text(line, axis).startswith("-") or value < 0
                value = (abs(self.number(line, axis, 0)) + abs(value) / 60) * (-1 if south_or_west else 1)
            found.append(value * int(self.settings[f"{axis}sign"]))
        return found[0], found[1]

    def require_position(self, path: Path) -> None:
        self.require(path, "xlat", "xlon", *("lat", "lon") * (self.settings["loctype"] == "1"))


POSITION_CHOICES = {"loctype": ("0", "1"), "latsign": ("1", "-1"), "lonsign": ("1", "-1")}
