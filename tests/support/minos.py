"""The outputs of minosy, nms and Mineos, read without the product's help."""

import gzip
import shutil
from pathlib import Path

import numpy as np

from support.commands import shared


def copy_case(name, folder):
    """Copy a reference case's inputs, and return the folder of its expected outputs."""
    case = shared("reference", "modes", name)
    for path in case.iterdir():
        if path.is_file():
            shutil.copyfile(path, folder / path.name)
    return case / "expected"


def content(path):
    path = Path(path)
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def read_catalogue(path):
    """Frequency, group velocity, Q and quotient by (family, n, l): minosy's, or else Mineos's."""
    modes = {}
    for family, n, order, *numbers in (
        line.split() for line in content(path).decode().splitlines() if line[0] != "#"
    ):
        values = np.array(numbers, float)
        # Mineos passes over the inner core's fundamental branch, and counts from the first overtone.
        modes[family, int(n) + (family == "C"), int(order)] = (
            values[4:8] if np.isnan(values[0]) else values[:4]
        )
    return modes


def read_listing(path):
    """The six numbers of each row of a per_ or a Mineos listing, by (n, letter, l), read by columns."""
    rows = [line for line in content(path).decode().splitlines() if len(line) >= 108 and line[6] in "STCstc"]
    return {
        (int(row[:5]), row[6], int(row[7:12])): np.array(
            [float(row[at : at + 16]) for at in range(12, 108, 16)]
        )
        for row in rows
    }


def read_records(path):
    """The records of a Fortran sequential file."""
    data, records = content(path), []
    while data:
        size = int.from_bytes(data[:4], "little")
        assert data[4 + size : 8 + size] == data[:4]
        records.append(data[4 : 4 + size])
        data = data[8 + size :]
    return records


def assert_same_shapes(ours, theirs, tolerance=1e-3):
    """Rows of functions agree to a part of each one's peak, up to one sign for all."""
    sign = np.sign(ours[0] @ theirs[0])
    assert (abs(sign * ours - theirs).max(axis=1) <= tolerance * abs(theirs).max(axis=1)).all()
