"""The file of file names and the file of parameters, with the manual's defaults."""

import difflib
import logging
import sys
from collections.abc import Iterable
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.sphypit.arrivals import CLASS_ERRORS_S
from seisbatch.formats.sphypit.descriptor import words_of
from seisbatch.formats.text import Line, cure_for, is_filled, parse_number, read_lines
from seisbatch.legacy.questions import piped_lines

_ENDINGS = {
    "descfile": "desc", "parmfile": "parms", "stanfile": "sta", "vel1file": "vel1d",
    "blckfile": "blck", "slowfile": "slow",
    "haltfile": "halt", "datafile": "data", "telefile": "tele", "shotfile": "shot",
    "repmfile": "reparm", "icovfile": "invcov",
    "dampfile": "damper", "aprifile": "apri",
}  # fmt: skip
OUTPUT_ENDINGS = {
    "sumofile": "sumout", "genofile": "genout", "dumpfile": "dump",
    "tresfile": "telres", "syndfile": "synout", "nhedfile": "nhead",
    "pickfile": "picks", "nslofile": "nslow", "hitmfile": "hitmap",
    "fracfile": "frac", "reslfile": "resol", "totlfile": "total",
    "raysfile": "rays", "proffile": "prof",
}  # fmt: skip
_TABLES = ("prayfile", "srayfile", "ptimes", "stimes", "herrd", "herrpv", "velmod2", "elpcorf")

_REALS = {
    "olat": 35.0, "olon": -121.0, "oz": 0.0, "az": 0.0, "w1": 1.0, "w2": 1.0,
    "wfac": 1.0, "delmax": 50.0, "trnc": 10.0, "trnc2": 1.0,
    "vthet": 1.0, "depset": -2.0, **{f"wt{rank}": error for rank, error in enumerate(CLASS_ERRORS_S, 1)},
}  # fmt: skip
_WHOLE = {
    "jwt": 0, "iform": 2, "iwgt": 0, "neqs": 1, "nshot": 0, "ntel": 0, "ihead": 0,
    "mnd": 0, "idmptp": 0, "iasn": 0, "kfirst": 0,
    "klast": 0, "nmin": 1, "irflag": 0, "nkr": 0, "iusepo": 0, "nl": 4,
    "ireparm": 0, "idatdmp": 0, "iray": 0, "iprof": 1, "ipick": 0,
    "ioutflg": 0, "maksyn": 0, "ires": 0, "ichkhd": 0, "isw1": 2, "isw2": 1,
    "isw3": 0, "isw4": 0, "isw5": 0, "ittmax": 10,
}  # fmt: skip
_RANGES = {
    "idmptp": (0, 2), "irflag": (0, 2), "ireparm": (0, 2), "ioutflg": (0, 15),
    "ires": (-2, 1), "isw5": (0, 3), "isw4": (0, 1000),
    "ittmax": (0, 1000), "nl": (1, 10**9), "olat": (-90, 90), "olon": (-360, 360),
    "az": (-360, 360), "oz": (-100, 100),
    "depset": (-100, 800), "vthet": (0, 1e30), **dict.fromkeys(("w1", "w2", "wfac", "delmax"), (0, 1e12)),
    **dict.fromkeys(("trnc", "trnc2", *(f"wt{rank}" for rank in range(1, 9))), (1e-9, 1e12)),
    **dict.fromkeys(("neqs", "nshot", "ntel", "kfirst", "klast", "nmin", "nkr"), (0, 10**9)),
}  # fmt: skip
_LISTS = ("mstor", "dampers")
_SPELLINGS = {"irayp": "iray"}  # The manual has both.
_UNUSED = ("iformt", "ihypflg", "isw6")

log = logging.getLogger(__name__)


def _unknown(line: Line, name: str, known: Iterable[str]) -> InputError:
    close = difflib.get_close_matches(name, list(known), n=1)
    usual = f"did you mean {close[0]}?" if close else "remove it, or put # before it"
    return line.error(f"{name!r} is not one of the manual's names; {cure_for(name, usual)}")


class Files(dict[str, Path]):
    """By their reference names. Standard input holds the list, or the name of a file that does."""

    def __init__(self) -> None:
        super().__init__(
            {name: Path(f"default.{ending}") for name, ending in (_ENDINGS | OUTPUT_ENDINGS).items()}
        )
        self.named: set[str] = set()
        for line in self._lines():
            name, *values = words_of(line)
            if (name := name.lower()) not in (*self, *_TABLES):
                raise _unknown(line, name, (*self, *_TABLES))
            if not values:
                raise line.error(f"{name} has no file; give its name after it")
            self.named.add(name)
            self[name] = Path(values[0])
        if tables := [name for name in _TABLES if name in self.named]:
            log.info(
                "teleseismic times and ellipticity are built in, so these are not needed: %s",
                ", ".join(tables),
            )
        seen = {self[name].resolve(): name for name in _ENDINGS}
        for name in OUTPUT_ENDINGS:
            other = seen.setdefault(self[name].resolve(), name)
            # New headers and slownesses may replace the old ones, which are read first.
            if other != name and (name, other) not in (("nhedfile", "haltfile"), ("nslofile", "slowfile")):
                raise InputError(f"{name} and {other} are both {self[name]}; give each a file of its own")

    @staticmethod
    def _lines() -> list[Line]:
        if sys.stdin.isatty():
            return list(
                filter(
                    is_filled,
                    read_lines(Path(input("the file of file names: ").strip()), "file of file names"),
                )
            )
        if not (filled := list(filter(is_filled, piped_lines("file of file names")))):
            raise InputError("standard input is empty; give it the file of file names, or that file's name")
        if len(filled) == 1 and len(words := words_of(filled[0])) == 1:
            return list(filter(is_filled, read_lines(Path(words[0]), "file of file names")))
        return filled


class Parameters:
    """`real` and `whole` hold the numbers by name. A line of numbers alone continues mstor, or is dampers."""

    def __init__(self, path: Path) -> None:
        self.path, self.real, self.whole = path, dict(_REALS), dict(_WHOLE)
        self.lists: dict[str, list[float]] = {name: [] for name in _LISTS}
        self.comments: list[str] = []
        self._lines: dict[str, Line] = {}
        for line in filter(is_filled, read_lines(path, "file of parameters")):
            name, *values = words_of(line)
            if parse_number(name) is not None:
                name, values = (
                    "mstor" if len(self.lists["mstor"]) < self.whole["nkr"] else "dampers",
                    [name, *values],
                )
            name = _SPELLINGS.get(name.lower(), name.lower())
            self._lines[name] = line
            if name == "comment":
                self.comments.append(" ".join(values))
            elif name in _LISTS:
                self.lists[name] += line._replace(text=" ".join(values)).numbers()
            elif name in _UNUSED:
                log.info("%s has no effect, as the manual says", name)
            else:
                self._set(line, name, values)

    def _set(self, line: Line, name: str, values: list[str]) -> None:
        if name not in _REALS | _WHOLE:
            raise _unknown(line, name, (*_REALS, *_WHOLE, *_LISTS))
        (value,) = line._replace(text=" ".join(values[:1])).numbers([name])
        least, most = _RANGES.get(name, (-(10**9), 10**9))
        if not least <= value <= most or (name in _WHOLE and not value.is_integer()):
            raise line.error(
                f"{name} is {value:g}; give a {'whole ' * (name in _WHOLE)}number from {least:g} to {most:g}"
            )
        if name in _WHOLE:
            self.whole[name] = int(value)
        else:
            self.real[name] = value

    def error(self, name: str, problem: str) -> InputError:
        return InputError.at(self.path, self._lines[name].number if name in self._lines else None, problem)

    def listing(self) -> list[str]:
        return [*self.comments, *(f"{name} {value:g}" for name, value in (self.real | self.whole).items())]
