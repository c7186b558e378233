"""The answers that some old programs ask for on standard input."""

import sys

from seisbatch.errors import InputError
from seisbatch.formats.text import Line, decoded


class Questions:
    def __init__(self) -> None:
        self._asking = sys.stdin.isatty()
        self._lines = enumerate(decoded(sys.stdin.buffer) if not self._asking else sys.stdin, 1)

    def ask(self, question: str) -> Line:
        """The next line that is not blank. The question is shown only to a person."""
        if self._asking:
            print(f"{question}: ", end="", flush=True)
        for number, text in self._lines:
            if text.strip():
                return Line("standard input", number, text.strip())
        raise InputError(f"standard input ends before this answer: {question}; add it")

    def ask_name(self, question: str) -> str:
        """A word, or all that is between quotes, as Fortran reads it."""
        line = self.ask(question)
        name = line.text[1:].split(line.text[0])[0] if line.text[0] in "'\"" else line.text.split()[0]
        if not name or "\0" in name:
            raise line.error(f"{name!r} cannot be a file's name; give another")
        return name
