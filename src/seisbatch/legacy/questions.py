"""The answers that some old programs ask for on standard input."""

import sys

from seisbatch.errors import InputError
from seisbatch.formats.text import MAX_TEXT_BYTES, Line, decoded

STANDARD_INPUT = "standard input"


def piped_lines(what: str) -> list[Line]:
    """All of standard input. `what` names its role in messages."""
    text = decoded(sys.stdin.buffer).read(MAX_TEXT_BYTES + 1)
    if len(text) > MAX_TEXT_BYTES or "\0" in text:
        raise InputError(f"{STANDARD_INPUT} is binary, or too long for a {what}; check the name")
    return [Line(STANDARD_INPUT, *numbered) for numbered in enumerate(text.rstrip("\x1a").split("\n"), 1)]


class Questions:
    def __init__(self) -> None:
        self.interactive = sys.stdin.isatty()
        self._lines = enumerate(decoded(sys.stdin.buffer) if not self.interactive else sys.stdin, 1)

    def ask(self, question: str, *, may_be_blank: bool = False) -> Line:
        """The next line that is not blank. The question is shown only to a person."""
        if (line := self.ask_until_end(question, may_be_blank=may_be_blank)) is None:
            raise InputError(f"standard input ends before this answer: {question}; add it")
        return line

    def ask_until_end(self, question: str, *, may_be_blank: bool = False) -> Line | None:
        """The same, or None at the end of the input."""
        if self.interactive:
            print(f"{question}: ", end="", flush=True)
        for number, text in self._lines:
            if (answer := text.rstrip("\x1a").strip()) or may_be_blank:
                return Line(STANDARD_INPUT, number, answer)
        return None

    def ask_name(self, question: str) -> str:
        """A word, or all that is between quotes, as Fortran reads it."""
        line = self.ask(question)
        name = line.text[1:].split(line.text[0])[0] if line.text[0] in "'\"" else line.text.split()[0]
        if not name or "\0" in name:
            raise line.error(f"{name!r} cannot be a file's name; give another")
        return name
