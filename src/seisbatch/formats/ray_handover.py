"""The binary files between the ray programs. Their names are CPS's, and their contents ours."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Array
from seisbatch.errors import InputError
from seisbatch.files import writing

SPECTRA_PATH, TRACK_PATH = Path("genray96.grn"), Path("cseis96.trc")

_MARK = "seisbatch rays 1"


def write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with writing(path) as stream:
        np.savez(stream, mark=f"{_MARK} {path.name}", **arrays)


def read_arrays(path: Path, writer: str) -> dict[str, Array]:
    """`writer` is the command that makes the file."""
    if not path.exists():
        raise InputError(f"{path} does not exist; run {writer} in this folder first")
    try:
        with path.open("rb") as stream:
            arrays = dict(np.lib.npyio.NpzFile(stream))
    except (ValueError, EOFError, zipfile.BadZipFile):
        arrays = {}
    if str(arrays.get("mark")) != f"{_MARK} {path.name}":
        raise InputError(f"{path} is damaged, or was written by CPS's own program; run {writer} again")
    return arrays
