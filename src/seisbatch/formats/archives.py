"""The arrays that one legacy program hands to the next, in a file that has CPS's name and our contents."""

import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Array
from seisbatch.errors import InputError
from seisbatch.files import writing
from seisbatch.formats.text import open_input, require_output

# By where it lies, damage to an archive raises any of these.
_DAMAGE = (ValueError, EOFError, OSError, RuntimeError, zipfile.BadZipFile)


def write_archive(path: Path, mark: str, arrays: Mapping[str, Any]) -> None:
    """`mark` names the layout. It comes last, so that it vouches for the rest."""
    with writing(path) as stream:
        np.savez(stream, **arrays, mark=mark)


def read_archive(path: Path, mark: str, writer: str) -> dict[str, Array]:
    """`writer` is the command that makes the file."""
    require_output(path, writer)
    arrays = {}
    with open_input(path, f"output of {writer}") as stream, suppress(*_DAMAGE):
        arrays = dict(np.lib.npyio.NpzFile(stream))
    if str(arrays.get("mark")) != mark:
        raise InputError(f"{path} is damaged, or was written by CPS's own program; run {writer} again")
    return arrays
