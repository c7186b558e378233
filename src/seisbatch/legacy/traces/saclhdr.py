"""saclhdr: header values for a shell's variables. It must start fast, so it imports little."""

from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.sac_header import DOUBLES, FLOATS, INTEGERS, STRINGS, SYNONYMS, UNDEFINED, SacHeader
from seisbatch.formats.sac_storage import load_sac
from seisbatch.legacy.flags import Flag, Options

FLAGS = (
    Flag("file", "the SAC file, in any form", str),
    Flag("-NL", "put a blank after each value, and end the line"),
    Flag("-ISSAC", "print only 1 if this is a whole SAC file, and otherwise -1"),
    Flag("-NZMON -nzmon", "print the month"),
    Flag("-NZDAY -nzday", "print the day of the month; and so for each of the words below"),
    *(Flag(f"-{name.upper()} -{name}", "") for name in (*FLOATS, *INTEGERS, *STRINGS, *SYNONYMS)),
)

_DIGITS = {"nzyear": 4, "nzjday": 3, "nzmon": 2, "nzday": 2, "nzhour": 2, "nzmin": 2, "nzsec": 2, "nzmsec": 3}


def main(options: Options) -> None:
    path, gap = Path(options.required("file", "the SAC file")), " " * ("-NL" in options)
    names = [flag[1:].lower() for flag in options.in_order() if flag not in ("-NL", "-ISSAC")]
    if "-ISSAC" in options:
        options.warn_unused(" ".join(f"-{name.upper()}" for name in names), "with -ISSAC")
        values = ["1" if _is_sac(path) else "-1"]
    elif names:
        header = load_sac(path, header_only=True).header
        values = [_shown(header, name) for name in names]
    else:
        raise InputError("no header word is asked for; give one, such as -DIST")
    print("".join(value + gap for value in values), end="\n" * len(gap))


def _is_sac(path: Path) -> bool:
    try:
        load_sac(path, header_only=True)
    except InputError:
        return False
    return True


def _shown(header: SacHeader, name: str) -> str:
    value = _calendar(header, name) if name in ("nzmon", "nzday") else header.stored(name)
    if isinstance(value, float):
        return f"{value:.13g}" if header.doubles and name in DOUBLES else f"{value:g}"
    return value if isinstance(value, str) else f"{value:0{_DIGITS.get(name, 1)}d}"


def _calendar(header: SacHeader, name: str) -> int:
    if (day := header.reference_day()) is None:
        return UNDEFINED
    return day.month if name == "nzmon" else day.day
