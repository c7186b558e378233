"""Text as people save it. Every reader of users' files decodes it and reads its numbers here."""

import codecs
import io
import logging
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple, TextIO

from seisbatch.errors import InputError
from seisbatch.machine import format_bytes

MAX_TEXT_BYTES = 100_000_000  # for files that are read whole; those that are streamed have no limit

log = logging.getLogger(__name__)

_FORTRAN_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eEdD]([+-]?[0-9]+))?")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
_REPEAT = re.compile(r"([1-9][0-9]?)\*(.+)")
_DIGITS_AROUND_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([eEdD][+-]?[0-9]+)?")
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """What is not UTF-8 is an accent in a title or a comment; it cannot change a number."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return bytes(error.object[error.start : error.end]).decode("latin-1"), error.end


codecs.register_error("seisbatch-latin-1", _as_latin_1)


def decoded(stream: BinaryIO) -> TextIO:
    """A text view of a stream in UTF-8, -16, -32 or Latin-1, with any line ends."""
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
    head = buffered.peek(4)[:4]
    unmarked = {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(tuple(b == 0 for b in head[:2]))  # type: ignore[arg-type]
    encoding = next(
        (name for mark, name in _MARKED_ENCODINGS if head.startswith(mark)), unmarked or "utf-8-sig"
    )
    return io.TextIOWrapper(buffered, encoding, errors="seisbatch-latin-1")


def open_input(path: Path, what: str) -> BinaryIO:
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: the {what} does not exist; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path}: the {what} cannot be read ({error.strerror}); check the name") from None


@contextmanager
def unpacked(path: Path, what: str) -> Iterator[BinaryIO]:
    """A file's bytes, whether or not it is gzipped."""
    with open_input(path, what) as stream:
        if stream.peek(2)[:2] != b"\x1f\x8b":  # type: ignore[attr-defined]
            yield stream
            return
        import gzip
        import zlib

        try:
            yield gzip.GzipFile(fileobj=stream)  # type: ignore[misc]
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(f"{path} is a gzip file that is damaged or cut short; copy it again") from None


def read_text(path: Path, what: str) -> str:
    """A whole file, with newlines for line ends. `what` names its role in messages."""
    with unpacked(path, what) as stream:
        raw = stream.read(MAX_TEXT_BYTES + 1)
    if len(raw) > MAX_TEXT_BYTES:
        raise InputError(
            f"{path} is over {format_bytes(MAX_TEXT_BYTES)}, too much for a {what}; check the name"
        )
    return _checked(decoded(io.BytesIO(raw)).read(), path, what)


def _checked(text: str, path: Path, what: str) -> str:
    if "\0" in text:
        raise InputError(f"{path} is binary, and a {what} is text; check the name")
    return text.rstrip("\x1a")  # DOS ended files with Ctrl-Z.


def streamed_lines(path: Path, what: str) -> Iterator[tuple[int, str]]:
    """The lines of a file of any size, without their ends, and their numbers from 1."""
    with unpacked(path, what) as stream:
        text, number, rest = decoded(stream), 1, ""
        while block := text.read(1 << 18):
            *lines, rest = (rest + _checked(block, path, what)).split("\n")
            if len(rest) > MAX_TEXT_BYTES:
                raise InputError.at(path, number, f"this line is too long for a {what}; check the name")
            yield from enumerate(lines, number)
            number += len(lines)
        yield number, rest


def parse_number(token: str) -> float | None:
    """A number as Fortran reads it, or None. NaN and infinity are numbers here, for callers to refuse."""
    token = token.replace("−", "-")
    if match := _FORTRAN_NUMBER.fullmatch(token):
        return float(f"{match[1]}e{match[2] or 0}")
    return float(token) if _NOT_FINITE.fullmatch(token) else None


class Line(NamedTuple):
    path: Path | str
    number: int
    text: str

    def error(self, problem: str) -> InputError:
        return InputError.at(self.path, self.number, problem)

    @property
    def content(self) -> str:
        """The text without a comment, which starts at # or !."""
        return re.split("[#!]", self.text, maxsplit=1)[0].strip()

    def tokens(self) -> list[str]:
        """Fields between blanks or commas; or between semicolons, where a comma is a decimal point."""
        content = self.content.rstrip(";, \t")
        if ";" in content:
            content = content.replace(",", ".").replace(";", ",")
        tokens = []
        for token in re.split(r"\s*,\s*|\s+", content) if content else []:
            repeat = _REPEAT.fullmatch(token)
            tokens += [repeat[2]] * int(repeat[1]) if repeat else [token.strip('"')]
        return tokens

    def is_row(self) -> bool:
        """Whether this is mostly numbers, as a heading is not."""
        numeric = [parse_number(token) is not None for token in self.tokens()]
        return 2 * sum(numeric) > len(numeric)

    def numbers(self, names: Sequence[str] | None = None, *, surplus_allowed: bool = False) -> list[float]:
        """One finite number for each of `names`, after which words are a remark; or all on the line."""
        tokens, words = self.tokens(), self.content.split()
        names = ["a value"] * len(tokens) if names is None else names
        split_by_commas = ";" not in self.content and any(map(_DIGITS_AROUND_COMMA.fullmatch, words))
        if split_by_commas and len(tokens) != len(names):
            raise self.error(f"{quoted(self.content)} seems to have decimal commas; write decimal points")
        values = []
        for name, token in zip(names, tokens, strict=False):
            value = parse_number(token)
            if value is None or not math.isfinite(value):
                raise self.error(f"{name} is {quoted(token)}; replace it with a finite number")
            values.append(value)
        if len(values) < len(names):
            raise self.error(
                f"{quoted(self.content)} has {len(values)} of the {len(names)} values needed; "
                f"add {' '.join(names[len(values) :])}"
            )
        if len(tokens) > len(names) and parse_number(tokens[len(names)]) is not None:
            surplus = f"{quoted(self.content)} has more values than {' '.join(names)}"
            if not surplus_allowed:
                raise self.error(f"{surplus}; put each entry on a line of its own")
            log.warning("%s", self.error(f"{surplus}; the rest is not used"))
        return values


def read_lines(path: Path, what: str) -> list[Line]:
    return [Line(path, number, text) for number, text in enumerate(read_text(path, what).split("\n"), 1)]


def with_content(lines: Iterable[Line]) -> Iterator[Line]:
    return (line for line in lines if line.content.strip(";, \t"))


def quoted(text: str) -> str:
    """Users' text for a message: on one line, and not too long."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 70 else text[:67] + "...")


def header_text(text: str, width: int) -> str:
    """Users' text for a fixed-width header field: printable ASCII, cut or padded to fit."""
    return re.sub(r"[^ -~]", "?", text)[:width].ljust(width)
