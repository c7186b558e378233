"""SAC files as they are stored: binary in either byte order, or text. NumPy is not imported."""

import io
import logging
import math
import sys
from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.sac_header import DOUBLES, FLOATS, INTEGERS, LARGEST_FLOAT, STRINGS, SacHeader
from seisbatch.formats.text import Line, decoded, header_text, parse_number, plain, quoted, unpacked

log = logging.getLogger(__name__)

TEXT = "text"

_HEADER_BYTES, _INTEGERS_START, _STRINGS_START, _VERSION_START = 632, 280, 440, 304
_VERSIONS = range(1, 8)
_FIELD_WIDTH, _INTEGER_WIDTH, _FIELDS_A_LINE = 15, 10, 5


class StoredSac(NamedTuple):
    """`values` holds the rows of samples end to end. `form` is "little", "big" or "text"."""

    header: SacHeader
    values: "array[float]"
    form: str = "little"

    def in_form(self, form: str) -> bytes:
        if form == TEXT:
            return self.as_text()
        header = self.header
        floats, integers, values, doubles = (
            _ordered(words, form).tobytes()
            for words in (header.floats, header.integers, self.values, header.doubles)
        )
        return b"".join((floats, integers, header.strings, values, doubles))

    def as_text(self, field: Callable[[float], str] = "{:#15.7g}".format, *, filled: bool = False) -> bytes:
        """`field` lays out a number in 15 columns. If `filled`, zeros complete the last line."""
        header, count = self.header, self.header.npts
        lines = [
            *_rows([field(value) for value in header.floats], _FIELDS_A_LINE),
            *_rows([f"{value:10d}" for value in header.integers], _FIELDS_A_LINE),
            *_rows([header_text(str(header.stored(name)), 8) for name in STRINGS], 3),
        ]
        for start in range(0, len(self.values), count):
            row = [*self.values[start : start + count], *[0.0] * (-count % _FIELDS_A_LINE * filled)]
            lines += _rows([field(value) for value in row], _FIELDS_A_LINE)
        lines += (f"{value:23.16e}" for value in header.doubles)
        return "".join(f"{line}\n" for line in lines).encode()


def load_sac(path: Path, *, header_only: bool = False) -> StoredSac:
    with unpacked(path, "SAC file") as stream:
        return load_sac_stream(stream, str(path), header_only=header_only)


def load_sac_stream(stream: BinaryIO, name: str, *, header_only: bool = False) -> StoredSac:
    """The form is told from the contents. With `header_only`, the samples may be counted and not read."""
    head = stream.read(_HEADER_BYTES)
    version = head[_VERSION_START : _VERSION_START + 4].ljust(4, b"\xff")
    for order in ("little", "big"):
        if int.from_bytes(version, order) in _VERSIONS:
            return _binary(stream, head, name, order, header_only)
    opening = decoded(io.BytesIO(head)).read().strip()
    first_words = opening.replace(",", " ").replace(";", " ").split()[:2]
    if not first_words or any(parse_number(word) is None for word in first_words):
        raise InputError.at(name, None, _why_not_sac(opening))
    return _TextReader(decoded(io.BytesIO(head + stream.read())), name).read()


def _why_not_sac(opening: str) -> str:
    if opening and "\0" not in opening:
        first_line = quoted(opening.split("\n")[0])
        return f"this is not a SAC file: it starts with {first_line}; check the name, or remove a title"
    found = "is not a SAC file, or is cut short in its header" if opening else "is empty"
    return f"this {found}; check the name, or write it again"


def _ordered(words: "array[Any]", order: str) -> "array[Any]":
    """From this machine's byte order to `order`, or back."""
    if order != sys.byteorder:
        words = words[:]
        words.byteswap()
    return words


def _binary(stream: BinaryIO, head: bytes, name: str, order: str, header_only: bool) -> StoredSac:
    def words(code: str, raw: bytes) -> "array[Any]":
        return _ordered(array(code, raw), order)

    if len(head) < _HEADER_BYTES:
        raise InputError.at(name, None, "this SAC file is cut short in its header; write it again")
    floats, integers = words("f", head[:_INTEGERS_START]), words("i", head[_INTEGERS_START:_STRINGS_START])
    header = SacHeader(floats, integers, head[_STRINGS_START:], array("d"))
    _require_samples(header, name)
    if not stream.seekable():
        stream = io.BytesIO(head + stream.read())
    footer = 8 * len(DOUBLES) * header.has_footer
    room = stream.seek(0, io.SEEK_END) - _HEADER_BYTES - footer
    # Some programs leave LEVEN false on evenly spaced samples.
    count = header.npts * (1 if room == 4 * header.npts and not header.is_spectrum else header.series)
    if room < 4 * count:
        raise InputError.at(name, None, _too_few("binary", header, max(room, 0) // 4 // header.series))
    if room >= 4 * count + 4:
        log.warning("%s: NPTS is %d, so the last %d bytes are not used", name, header.npts, room - 4 * count)
    stream.seek(_HEADER_BYTES + 4 * count * header_only)
    values = words("f", b"" if header_only else stream.read(4 * count))
    return StoredSac(header._replace(doubles=words("d", stream.read(footer))), values, order)


def _require_samples(header: SacHeader, name: str) -> None:
    if header.npts < 1:
        raise InputError.at(name, None, f"NPTS is {header.npts}, so there are no samples; mend the header")


def _too_few(kind: str, header: SacHeader, found: int) -> str:
    shortfall = f"NPTS is {header.npts}, and {found} samples follow"
    return f"this is not a whole, {kind} SAC file: {shortfall}; write it again"


def _rows(fields: Sequence[str], length: int) -> list[str]:
    return ["".join(fields[start : start + length]) for start in range(0, len(fields), length)]


class _TextReader:
    def __init__(self, text: Iterator[str], name: str) -> None:
        self._name = name
        self._lines = (
            Line(name, number, plain(line, name, "SAC file that starts like this"))
            for number, line in enumerate(text, 1)
        )
        self._filled = (line for line in self._lines if line.text.strip())
        self._last = Line(name, 0, "")
        self._aligned = True

    def read(self) -> StoredSac:
        floats = array("f", self._header_numbers(len(FLOATS), _FIELD_WIDTH))
        before = self._last.number
        integers = array("i", map(self._whole, self._header_numbers(len(INTEGERS), _INTEGER_WIDTH)))
        strings = self._strings(
            double_spaced=self._last.number - before == 2 * len(INTEGERS) // _FIELDS_A_LINE
        )
        header = SacHeader(floats, integers, strings, array("d"))
        if header.stored("nvhdr") not in _VERSIONS:
            version = header.stored("nvhdr")
            raise InputError.at(self._name, None, f"NVHDR is {version}, so this is not SAC; check the name")
        _require_samples(header, self._name)
        values = self._row(header)
        if header.series == 2:
            values += self._row(header, optional=not header.is_spectrum)
        if header.has_footer:
            header = header._replace(doubles=array("d", self._header_numbers(len(DOUBLES), 0)))
        if (surplus := next(self._filled, None)) is not None:
            raise self._too_many(surplus, header)
        return StoredSac(header, values, TEXT)

    def _numbers(self, line: Line, width: int) -> list[float]:
        """The fields of a line. Integers may fill their columns, and then touch."""
        self._last, text = line, line.text.rstrip("\n")
        words = text.split()
        if len(words) < _FIELDS_A_LINE and width == _INTEGER_WIDTH and len(text) == width * _FIELDS_A_LINE:
            words = [text[start : start + width] for start in range(0, len(text), width)]
        try:
            return list(map(float, words))
        except ValueError:
            line.require_decimal_points()
            words = line.tokens()
        numbers = [number for word in words if (number := parse_number(word)) is not None]
        if len(numbers) < len(words):
            raise line.error(f"found {quoted(text)} where SAC has numbers; mend it, or write the file again")
        return numbers

    def _header_numbers(self, count: int, width: int) -> Iterator[float]:
        while count > 0:
            if (line := next(self._filled, None)) is None or not line.text.endswith("\n"):
                raise self._cut_in_header()
            numbers = self._numbers(line, width)
            if (width and len(numbers) != _FIELDS_A_LINE) or len(numbers) > count:
                raise line.error(f"{quoted(line.text)} is not a line of a SAC header; check the name")
            if width == _FIELD_WIDTH:
                self._require_single(numbers)
                self._aligned &= len(line.text) > 4 * _FIELD_WIDTH + 10
            count -= len(numbers)
            yield from numbers

    def _whole(self, number: float) -> int:
        if not (number.is_integer() and -(2**31) <= number < 2**31):
            raise self._last.error(f"found {number:g} where SAC has a whole number; mend it")
        return int(number)

    def _strings(self, *, double_spaced: bool) -> bytes:
        """They are read by column, since one may be blank or hold blanks."""
        step, count = 1 + double_spaced, len(STRINGS) // 3
        lines = list(islice(self._lines, step - 1, step * count, step))
        if len(lines) < count:
            raise self._cut_in_header()
        self._last = lines[-1]
        texts = (line.text.rstrip("\n").expandtabs().replace("\0", " ") for line in lines)
        return "".join(header_text(text, 24) for text in texts).encode()

    def _row(self, header: SacHeader, *, optional: bool = False) -> "array[float]":
        """NPTS values. Zeros may fill the last line."""
        values, count = array("f"), header.npts
        while len(values) < count:
            if (line := next(self._filled, None)) is None and optional and not values:
                break
            if line is None:
                raise self._last.error(_too_few("alphanumeric", header, len(values)))
            # What is left of a number that was cut would read as another number.
            if self._aligned and not line.text.endswith("\n") and len(line.text) % _FIELD_WIDTH:
                raise line.error(
                    "the file ends inside a number; write it again, or end this line if it is whole"
                )
            numbers = self._numbers(line, _FIELD_WIDTH)
            self._require_single(numbers)
            values.extend(numbers)
        if any(values[count:]):
            raise self._too_many(self._last, header)
        return values[:count]

    def _require_single(self, numbers: list[float]) -> None:
        if LARGEST_FLOAT * (1 + 2**-26) < (size := max(map(abs, numbers), default=0)) < math.inf:
            raise self._last.error(f"{size:g} is too large for SAC's single precision; mend it")

    def _cut_in_header(self) -> InputError:
        return self._last.error("the file ends inside its header; write it again, whole")

    def _too_many(self, line: Line, header: SacHeader) -> InputError:
        return line.error(f"there are more samples than NPTS, which is {header.npts}; make them agree")
