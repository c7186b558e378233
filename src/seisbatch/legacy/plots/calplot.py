"""What the stand-ins for CALPLOT's filters share. They draw nothing, and say where each picture is."""

import logging
import subprocess
import sys
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.files import replacing
from seisbatch.formats.plt import Picture, pictures_in
from seisbatch.formats.text import open_input
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.programs import original_program

FILE_FLAG = Flag("file", "the .PLT file (default: standard input)", str)

log = logging.getLogger(__name__)


def idle_flags(switches: str, with_values: str) -> list[Flag]:
    """CALPLOT's flags, which scripts may keep."""
    about = "is for CALPLOT's pictures, and leaves a PDF as it is"
    return [
        *(Flag(name, about) for name in switches.split()),
        *(Flag(name, about, str) for name in with_values.split()),
    ]


def attached_values(flags: Sequence[Flag]) -> Callable[[Sequence[str]], list[str]]:
    """A `respell` that takes words like -F7 apart."""
    names = {flag.names for flag in flags}
    prefixes = sorted(
        (flag.names for flag in flags if flag.value and flag.names[0] == "-"), key=len, reverse=True
    )

    def respell(arguments: Sequence[str]) -> list[str]:
        words = []
        for word in arguments:
            prefix = None if word in names else next(filter(word.startswith, prefixes), None)
            words += [prefix, word[len(prefix) :]] if prefix else [word]
        return words

    return respell


def read_pictures(options: Options) -> list[Picture]:
    """Those of the input. One in CALPLOT's own format, as from gsac, goes to the real program instead."""
    piped = b"" if "file" in options or sys.stdin.isatty() else sys.stdin.buffer.read()
    contents = [piped]
    for flag in ("file", "-M"):
        if flag in options:
            with open_input(Path(options[flag]), "plot file") as stream:
                contents.append(stream.read())
    if pictures := [picture for content in contents for picture in pictures_in(content)]:
        return pictures
    if not any(contents):
        return []
    if (original := original_program(options.program)) is None:
        raise InputError(
            f"{options.get('file', 'standard input')} is not a whole .PLT file of seisbatch's, which holds a PDF; "
            f"draw it again, or for one of CALPLOT's put the real {options.program} on the path too"
        )
    raise SystemExit(subprocess.run([original, *options.words], input=piped, check=False).returncode)


def whereabouts(pictures: Sequence[Picture], *, keep: bool = False) -> str:
    """A sentence on where the PDFs are.

    The next plot replaces NAME.pdf. One that has gone already, or that is to `keep`, gets a name of its own.
    """
    if not pictures:
        newest = max(Path().glob("*.pdf"), key=lambda path: path.lstat().st_mtime, default=None)
        return "no picture came in; plot programs write a PDF" + f", and the newest here is {newest}" * bool(
            newest
        )
    places = []
    for picture in dict.fromkeys(pictures):
        usual, lasting = (
            Path(f"{picture.name}.pdf"),
            Path(f"{picture.name}-{zlib.crc32(picture.pdf):08x}.pdf"),
        )
        current = usual.is_file() and usual.read_bytes() == picture.pdf
        if keep or not current:
            with replacing(lasting) as draft:
                draft.write_bytes(picture.pdf)
        places.append((f"{usual}" + f" (kept as {lasting})" * keep) if current else str(lasting))
    return f"the picture{' is' if len(places) == 1 else 's are'} in {', '.join(places)}"


def announce(sentence: str) -> None:
    log.warning("%s, in %s; this program and its flags leave a PDF as it is", sentence, Path.cwd())
