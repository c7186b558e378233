"""The words of a SAC header, by name. NumPy is not imported: shell loops read headers thousands of times."""

import math
from array import array
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.text import header_text

UNDEFINED = -12345
LARGEST_FLOAT = 3.4028234663852886e38


def _numbered(stem: str, first: int, last: int) -> list[str]:
    return [f"{stem}{number}" for number in range(first, last + 1)]


# The names are CPS's, in the file's order. It keeps the times of the extremes in words that SAC leaves free.
FLOATS = (
    "delta", "depmin", "depmax", "scale", "odelta", "b", "e", "o", "a", "fmt", *_numbered("t", 0, 9), "f",
    *_numbered("resp", 0, 9), "stla", "stlo", "stel", "stdp", "evla", "evlo", "evel", "evdp", "mag",
    *_numbered("user", 0, 9), "dist", "az", "baz", "gcarc", "sb", "sdelta", "depmen", "cmpaz", "cmpinc",
    "xminimum", "xmaximum", "yminimum", "ymaximum", "adjtm", "timmax", "timmin", *_numbered("fhdr", 67, 70),
)  # fmt: skip
INTEGERS = (
    "nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec", "nvhdr", "ninf", "nhst", "npts", "nsnpts",
    "nsn", "nxsize", "nysize", "nhdr15", "iftype", "idep", "iztype", "ihdr4", "iinst", "istreg", "ievreg",
    "ievtyp", "iqual", "isynth", *_numbered("ihdr", 11, 20), "leven", "lpspol", "lovrok", "lcalda", "lhdr5",
)  # fmt: skip
STRINGS = (
    "kstnm", "kevnm", "kevnmc", "khole", "ko", "ka", *_numbered("kt", 0, 9), "kf", *_numbered("kuser", 0, 2),
    "kcmpnm", "knetwk", "kdatrd", "kinst",
)  # fmt: skip
# Version 7 repeats these after the samples, in double precision.
DOUBLES = (
    "delta", "b", "e", "o", "a", *_numbered("t", 0, 9), "f", "evlo", "evla", "stlo", "stla", "sb", "sdelta",
)  # fmt: skip

# What SAC itself, and older manuals of CPS, call some of the words.
SYNONYMS = {
    "fhdr40": "mag", "fhdr65": "timmax", "fhdr66": "timmin", "norid": "ninf", "nevid": "nhst", "nwfid": "nsn",
    "imagtyp": "ihdr11", "imagsrc": "ihdr12", "kevnm_end": "kevnmc",
}  # fmt: skip

_PLACES = {name: place for names in (FLOATS, INTEGERS, STRINGS) for place, name in enumerate(names)}


class SacHeader(NamedTuple):
    """Numbers are in this machine's byte order. `doubles` is empty before version 7."""

    floats: "array[float]"
    integers: "array[int]"
    strings: bytes
    doubles: "array[float]"

    @classmethod
    def blank(cls) -> "SacHeader":
        return cls(
            array("f", [UNDEFINED] * len(FLOATS)),
            array("i", [UNDEFINED] * len(INTEGERS)),
            b"%-8d" % UNDEFINED * len(STRINGS),
            array("d"),
        )

    def stored(self, name: str) -> float | int | str:
        """A word as it stands, set or not. Text ends at a null and has no trailing blanks."""
        name = SYNONYMS.get(name, name)
        place = _PLACES[name]
        if name in STRINGS:
            return self.strings[8 * place : 8 * place + 8].partition(b"\0")[0].decode("latin-1").rstrip()
        if self.doubles and name in DOUBLES:
            return self.doubles[DOUBLES.index(name)]
        return self.integers[place] if name in INTEGERS else self.floats[place]

    def number(self, name: str, unset: float = math.nan) -> float:
        """A word that is not finite counts as unset."""
        value = float(self.stored(name))
        return value if value != UNDEFINED and math.isfinite(value) else unset

    def text(self, name: str) -> str:
        """Empty if it is not set."""
        value = str(self.stored(name)).strip()
        return "" if value == str(UNDEFINED) else value

    def changed(self, words: Mapping[str, float | str]) -> "SacHeader":
        """A copy with these words set. NaN unsets a number."""
        floats, integers, doubles = self.floats[:], self.integers[:], self.doubles[:]
        strings = bytearray(self.strings)
        for given, value in words.items():
            name = SYNONYMS.get(given, given)
            place = _PLACES[name]
            if isinstance(value, str):
                strings[8 * place : 8 * place + 8] = header_text(value, 8).encode()
                continue
            number = UNDEFINED if math.isnan(value) else float(value)
            if abs(number) > LARGEST_FLOAT:
                raise InputError(f"{name.upper()} would be {number:g}, too much for a SAC header; check it")
            if name in INTEGERS:
                integers[place] = int(number)
            else:
                floats[place] = number
            if doubles and name in DOUBLES:
                doubles[DOUBLES.index(name)] = number
        return SacHeader(floats, integers, bytes(strings), doubles)

    def reference_day(self) -> date | None:
        year, day = int(self.stored("nzyear")), int(self.stored("nzjday"))
        return date(year, 1, 1) + timedelta(day - 1) if 0 < year < 9999 and 0 < day <= 366 else None

    @property
    def npts(self) -> int:
        return int(self.stored("npts"))

    @property
    def has_footer(self) -> bool:
        return self.stored("nvhdr") == 7

    @property
    def is_spectrum(self) -> bool:
        """Whether IFTYPE is IRLIM or IAMPH."""
        return self.stored("iftype") in (2, 3)

    @property
    def series(self) -> int:
        """How many rows of NPTS values follow: a spectrum has two, and uneven samples have their times."""
        return 2 if self.is_spectrum or self.stored("leven") == 0 else 1
