"""saccvt: from standard input to standard output, in the other byte order."""

import sys

from seisbatch.errors import InputError
from seisbatch.formats.sac_storage import TEXT, load_sac_stream
from seisbatch.legacy.flags import Flag, Options

FLAGS = (Flag("-I", "write this machine's byte order, whatever the input's is"),)


def main(options: Options) -> None:
    sac = load_sac_stream(sys.stdin.buffer, "standard input")
    if sac.form == TEXT and "-I" not in options:
        raise InputError("standard input is SAC text, which has no byte order; give -I, or use asctosac")
    other = "big" if sac.form == "little" else "little"
    sys.stdout.buffer.write(sac.in_form(sys.byteorder if "-I" in options else other))
