"""The answers that some old programs ask for on standard input."""

import sys
from collections.abc import Iterator

from seisbatch.errors import InputError
from seisbatch.formats.text import MAX_TEXT_BYTES, Line, is_filled, lines_as_they_come

STANDARD_INPUT = "standard input"


def typed_lines(what: str) -> Iterator[Line]:
    """Standard input, a line at a time. `what` names its role in messages."""
    return lines_as_they_come(sys.stdin.buffer, STANDARD_INPUT, what)


def piped_lines(what: str) -> list[Line]:
    """All of standard input."""
    lines, size = [], 0
    for line in typed_lines(what):
        if (size := size + len(line.text) + 1) > MAX_TEXT_BYTES:
            raise InputError(f"{STANDARD_INPUT} is too long for a {what}; check the name")
        lines.append(line)
    return lines


class Questions:
    def __init__(self) -> None:
        self.interactive = sys.stdin.isatty()
        self._lines = typed_lines("list of answers")

    def ask(self, question: str, *, may_be_blank: bool = False) -> Line:
        """The next line that is not blank or a comment. The question is shown only to a person."""
        if (line := self.ask_until_end(question, may_be_blank=may_be_blank)) is None:
            raise InputError(f"standard input ends before this answer: {question}; add it")
        return line

    def ask_until_end(self, question: str, *, may_be_blank: bool = False) -> Line | None:
        """The same, or None at the end of the input."""
        if self.interactive:
            print(f"{question}: ", end="", flush=True)
        for line in self._lines:
            if may_be_blank or is_filled(line):
                return line._replace(text=line.text.strip())
        return None

    def ask_name(self, question: str) -> str:
        """A word, or all that is between quotes, as Fortran reads it."""
        line = self.ask(question)
        name = line.text[1:].split(line.text[0])[0] if line.text[0] in "'\"" else line.text.split()[0]
        if not name:
            raise line.error(f"{name!r} cannot be a file's name; give another")
        return name
