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
_GROUPED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_RUN_TOGETHER = re.compile(r"[+-]?[0-9]*\.[0-9]+-[0-9]*\.[0-9]")
_FAILED_CELL = r"#(?:N/A\b|NAME\?|[A-Z/0]{3,}!)"  # of a spreadsheet, such as #DIV/0!; it starts no comment
_CONTENT = re.compile(rf"[^#!]*(?:{_FAILED_CELL}[^#!]*)*")
_COMMENT = re.compile(rf"[ \t,;|]*(?!{_FAILED_CELL})#")
_FOR_A_NUMBER = re.compile(r"n/?a|null|none|missing|[-+.lo]+|.*[0-9].*", re.IGNORECASE)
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
    """A text view of a stream in UTF-8, -16, -32 or Latin-1, with any line ends. It closes the stream."""
    buffered = stream if isinstance(stream, io.BufferedReader) else io.BufferedReader(stream)  # type: ignore[type-var]
    head = buffered.peek(4)[:4]
    unmarked = {(False, True): "utf-16-le", (True, False): "utf-16-be"}.get(tuple(b == 0 for b in head[:2]))  # type: ignore[arg-type]
    encoding = next(
        (name for mark, name in _MARKED_ENCODINGS if head.startswith(mark)), unmarked or "utf-8-sig"
    )
    return io.TextIOWrapper(buffered, encoding, errors="seisbatch-latin-1")


def require_output(path: Path, program: str) -> None:
    """For a file that an earlier step of a script, `program`, should have made."""
    if not path.exists():
        raise InputError(f"{path} does not exist; run {program} in this folder first")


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
    return plain(decoded(io.BytesIO(raw)).read(), path, what)


def plain(text: str, path: Path | str, what: str) -> str:
    """Decoded text, without what does not show: the marks of joined files, and typeset blanks and signs."""
    if "\0" in text:
        raise InputError(f"{path} is binary, and a {what} is text; check the name")
    if not text.isascii():
        text = text.replace("\ufeff", "").replace("\u00a0", " ").replace("−", "-")
    return text.replace("\x1a", "")  # DOS ended files with Ctrl-Z.


def streamed_lines(path: Path, what: str) -> Iterator[tuple[int, str]]:
    """The lines of a file of any size, without their ends, and their numbers from 1."""
    with unpacked(path, what) as stream, decoded(stream) as text:
        number, rest = 1, ""
        while block := text.read(1 << 18):
            *lines, rest = (rest + plain(block, path, what)).split("\n")
            if len(rest) > MAX_TEXT_BYTES:
                raise InputError.at(path, number, f"this line is too long for a {what}; check the name")
            yield from enumerate(lines, number)
            number += len(lines)
        yield number, rest


def lines_as_they_come(stream: BinaryIO, name: str, what: str) -> Iterator["Line"]:
    """Each is given before the next is waited for, as a dialogue needs. `name` stands for the stream."""
    with decoded(stream) as text:
        for number, line in enumerate(iter(lambda: text.readline(MAX_TEXT_BYTES), ""), 1):
            yield Line(name, number, plain(line, name, what).rstrip("\n"))


def is_comment(text: str) -> bool:
    """Whether a line starts with #, in a format where it or ! may stand elsewhere for other things."""
    return "#" in text and bool(_COMMENT.match(text))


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
        return _CONTENT.match(self.text)[0].strip()  # type: ignore[index]

    def tokens(self) -> list[str]:
        """Fields between blanks or commas; or between semicolons, where a comma is a decimal point."""
        content = self.content.rstrip(";, \t")
        if "#" in content:
            failed = re.findall(_FAILED_CELL, content)[0]
            raise self.error(f"{failed!r} is a spreadsheet's error; replace it with a number")
        if ";" in content:
            self.require_one_decimal_mark(content.split(";"))
            content = content.replace(",", ".").replace(";", ",")
        tokens = []
        for token in re.split(r"\s*,\s*|\s+", content) if content else []:
            repeat = _REPEAT.fullmatch(token)
            tokens += [repeat[2]] * int(repeat[1]) if repeat else [token.strip('"')]
        return tokens

    def require_one_decimal_mark(self, cells: Iterable[str]) -> None:
        """Beside 0,5 the point of 1.234 may part thousands, and so may the comma of 1,234 beside 0.5."""
        decimals = [match for cell in cells if (match := _DECIMAL.fullmatch(cell.strip(' \t"')))]
        for match in decimals:
            if _GROUPED_THOUSANDS.fullmatch(match[0]) and any(other[1] != match[1] for other in decimals):
                raise self.error(
                    f"{match[0]!r} may be thousands or a fraction, as this line has both decimal marks; "
                    "write decimal points, and no mark between thousands"
                )

    def require_decimal_points(self, *, counted: bool = True) -> None:
        """`counted` says that the line has as many values as are wanted, if its commas part them."""
        words = self.content.split() if "," in self.text and ";" not in self.content else []
        if not any(map(_DIGITS_AROUND_COMMA.fullmatch, words)):
            return
        # That may be by chance, so 1,5 2 is refused all the same; but not 1.0 5,2 or 1, 5,2.
        if not counted or (len(words) > 1 and not re.search(r"\.[0-9]|,\s", self.content)):
            raise self.error(f"{quoted(self.content)} seems to have decimal commas; write decimal points")

    def is_title(self) -> bool:
        """Whether this is words, as a row is not even with a slip in it, such as l0, N/A or about 5."""
        tokens = [token for token in self.tokens() if token]
        if not tokens or _FOR_A_NUMBER.fullmatch(tokens[0]):
            return False
        numbers = sum(parse_number(token) is not None for token in tokens)
        return 3 * numbers < len(tokens) and any(map(str.isalpha, self.content))

    def is_row(self) -> bool:
        """Whether this is mostly numbers, as a heading is not."""
        numeric = [parse_number(token) is not None for token in self.tokens()]
        return 2 * sum(numeric) > len(numeric)

    def numbers(self, names: Sequence[str] | None = None, *, surplus_allowed: bool = False) -> list[float]:
        """One finite number for each of `names`, after which words are a remark; or all on the line."""
        tokens = self.tokens()
        names = ["a value"] * len(tokens) if names is None else names
        self.require_decimal_points(counted=len(tokens) == len(names))
        values: list[float] = []
        for name, token in zip(names, tokens, strict=False):
            value = parse_number(token)
            if value is None or not math.isfinite(value):
                or_title = ", or put # before a title" * (not values and self.is_title())
                cure = "part the numbers" if _RUN_TOGETHER.match(token) else "replace it with a finite number"
                raise self.error(f"{name} is {quoted(token)}; {cure}{or_title}")
            values.append(value)
        if names and not values:
            raise self.error(f"there is nothing where {' '.join(names)} should be; check the lines above it")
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


def is_filled(line: Line) -> bool:
    return bool(line.text.strip()) and not is_comment(line.text)


def with_content(lines: Iterable[Line]) -> Iterator[Line]:
    return (line for line in lines if line.content.strip(";, \t"))


def split_titles(lines: Iterable[Line]) -> tuple[list[Line], list[Line]]:
    """The titles and headings at the top, and the rows under them, without comments and blank lines."""
    filled = list(with_content(lines))
    count = next((index for index, line in enumerate(filled) if not line.is_title()), len(filled))
    return filled[:count], filled[count:]


def cure_for(text: str, usual: str) -> str:
    """For text that a format with strict separators refuses: what a spreadsheet did to it, if that shows."""
    if ";" in text:
        return "part the fields with blanks, not semicolons, and write decimal points"
    return "write decimal points, not commas" if re.search("[0-9],[0-9]", text) and "." not in text else usual


def quoted(text: str) -> str:
    """Users' text for a message: on one line, and not too long."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 70 else text[:67] + "...")


def header_text(text: str, width: int) -> str:
    """Users' text for a fixed-width header field: printable ASCII, cut or padded to fit."""
    return re.sub(r"[^ -~]", "?", text)[:width].ljust(width)
