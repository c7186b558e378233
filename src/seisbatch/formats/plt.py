"""The .PLT files that old scripts rename, join and pipe.

Each is a PDF, then a line with its size and name.
"""

import re
from typing import NamedTuple

_VERSION = 1
_TRAILER = re.compile(rb"^%%seisbatch-picture %d ([0-9]{1,12}) (\w{1,40})\n" % _VERSION, re.MULTILINE)


class Picture(NamedTuple):
    """`name` is that of the PDF, without its ending."""

    name: str
    pdf: bytes


def plt_bytes(picture: Picture) -> bytes:
    return picture.pdf + f"%seisbatch-picture {_VERSION} {len(picture.pdf)} {picture.name}\n".encode()


def pictures_in(content: bytes) -> list[Picture]:
    """The whole ones among any number of joined files. CALPLOT's own have none."""
    found = (
        Picture(line[2].decode(), content[max(line.start() - int(line[1]), 0) : line.start()])
        for line in _TRAILER.finditer(content)
    )
    return [picture for picture in found if picture.pdf.startswith(b"%PDF")]
