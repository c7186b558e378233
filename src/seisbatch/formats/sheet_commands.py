"""fplot396's command file: a word on each line, and for some words their values on the next."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from seisbatch.formats.quoted_fields import fields, number
from seisbatch.formats.text import Line, quoted, with_content

# The values of each. Those in quotes are text.
_COMMANDS = {
    "FILE": ("'FILE'", "START", "END"),
    "TIME": ("START", "END"),
    "SHOWTITLE": ("'TITLE'",),
    "NEWY0": ("INCHES",),
    "DELY": ("INCHES",),
    "DOWN": ("INCHES",),
    "NEWPEN": ("COLOUR",),
    **dict.fromkeys(("NEWPAGE", "VERTICAL", "HORIZONTAL", "RELATIVE", "ABSOLUTE", "NORELATIVE"), ()),
    **dict.fromkeys(("SHOWZRT", "SHOWZNE", "NOSHOWZRT", "NOSHOWZNE", "NOSHOWTITLE"), ()),
    **dict.fromkeys(("SHOWABC", "RESETABC", "SHOWFILE", "SHOWDEPTH"), ()),
}
_SHORTEST = 4  # letters that may stand for a word


class Command(NamedTuple):
    """`line` holds the values, or the word if it has none."""

    word: str
    values: list[Any]
    line: Line


def parse_commands(lines: Iterable[Line]) -> Iterator[Command]:
    pending = list(with_content(lines))[::-1]
    while pending:
        line = pending.pop()
        if (word := _word(line)) is None:
            raise line.error(f"{quoted(line.text)} is not a command; choose from {', '.join(_COMMANDS)}")
        if not (names := _COMMANDS[word]):
            yield Command(word, [], line)
        elif word == "SHOWTITLE" and pending and pending[-1].content in _COMMANDS:
            yield Command(word, [""], line)
        elif not pending:
            raise line.error(f"{word} needs a line after it; add {' '.join(names)}")
        else:
            line = pending.pop()
            pairs = zip(names, fields(line, *names), strict=True)
            yield Command(
                word, [text if "'" in name else number(line, name, text) for name, text in pairs], line
            )


def _word(line: Line) -> str | None:
    given = line.content.upper()
    matches = [word for word in _COMMANDS if word.startswith(given)]
    alike = len(matches) == 1 or given == "NOSHOWZ"
    return matches[0] if alike and len(given) >= _SHORTEST else None
