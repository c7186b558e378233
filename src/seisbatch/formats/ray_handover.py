"""The binary files between the ray programs. Their names are CPS's, and their contents ours."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from seisbatch.arrays import Array
from seisbatch.formats.archives import read_archive, write_archive

SPECTRA_PATH, TRACK_PATH = Path("genray96.grn"), Path("cseis96.trc")

_MARK = "seisbatch rays 1"


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    write_archive(path, f"{_MARK} {path.name}", arrays)


def read_arrays(path: Path, writer: str) -> dict[str, Array]:
    """`writer` is the command that makes the file."""
    return read_archive(path, f"{_MARK} {path.name}", writer)
