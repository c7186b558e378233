"""What the stand-ins for CALPLOT's filters share. They draw nothing, and say where each picture is."""

import logging
import subprocess
import sys
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.files import replacing
from seisbatch.formats.plt import Picture, pictures_in, plt_bytes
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
        if sum(len(plt_bytes(picture)) for picture in pictures) < sum(map(len, contents)):
            log.warning("a part of the input is CALPLOT's or is cut short, and is left out; draw it alone")
        return pictures
    if not any(contents):
        return []
    if (original := original_program(options.program)) is None:
        raise InputError(
            f"{options.get('file', 'standard input')} is not a whole .PLT file of seisbatch's, which holds "
            f"a PDF; draw it again, or for one of CALPLOT's put the real {options.program} on the path too"
        )
    raise SystemExit(subprocess.run([original, *options.words], input=piped, check=False).returncode)


def whereabouts(pictures: Sequence[Picture], *, keep: bool = False) -> str:
    """A sentence on where the PDFs are."""
    if not pictures:
        newest = max(Path().glob("*.pdf"), key=lambda path: path.lstat().st_mtime, default=None)
        hint = f"the newest is {newest}" if newest else "there is none yet"
        return f"no picture came in. Plot programs write a PDF under their own name, and {hint}"
    places = [_place(picture, keep) for picture in dict.fromkeys(pictures)]
    return f"the picture{' is' if len(places) == 1 else 's are'} in {', '.join(places)}"


def _place(picture: Picture, keep: bool) -> str:
    """The next plot replaces NAME.pdf. One that has gone already, or is to `keep`, gets a lasting name."""
    usual, lasting = Path(f"{picture.name}.pdf"), Path(f"{picture.name}-{zlib.crc32(picture.pdf):08x}.pdf")
    current = usual.is_file() and usual.read_bytes() == picture.pdf
    if current and not keep:
        return str(usual)
    with replacing(lasting) as draft:
        draft.write_bytes(picture.pdf)
    return f"{usual} (kept as {lasting})" if current else str(lasting)


def announce(sentence: str) -> None:
    log.warning("%s, in the folder %s. This step and its flags leave a PDF as it is", sentence, Path.cwd())
