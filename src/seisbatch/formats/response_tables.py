"""The tables that evalresp writes: rows of a frequency in Hz and an amplitude, or a phase in degrees."""

from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.lists import data_rows
from seisbatch.waveforms.transfer import TabulatedResponse


def read_response_tables(amplitudes: Path, phases: Path) -> TabulatedResponse:
    """The two list the same frequencies, rising or falling."""
    (frequencies, amplitude), (others, phase) = _table(amplitudes, "amplitude"), _table(phases, "phase")
    if len(frequencies) != len(others) or not np.allclose(frequencies, others, rtol=1e-4, atol=0):
        raise InputError(
            f"{amplitudes} and {phases} differ in frequencies: {_extent(frequencies)} and {_extent(others)}; "
            "make both in one run"
        )
    return TabulatedResponse(frequencies, amplitude, phase)


def _table(path: Path, name: str) -> Floats:
    lines = data_rows(path, f"{name} table")
    rows = np.array([line.numbers(("the frequency", f"the {name}")) for line in lines])
    if len(rows) < 2:
        raise lines[0].error("a response needs two frequencies or more; add rows")
    step = -1 if rows[0, 0] > rows[-1, 0] else 1
    for line, (frequency, value), gap in zip(lines, rows, [1, *step * np.diff(rows[:, 0])], strict=True):
        if frequency < 0 or gap <= 0:
            raise line.error(
                f"{frequency:g} Hz is negative or out of order; list each frequency once, in order"
            )
        if name == "amplitude" and value < 0:
            raise line.error(f"the amplitude is {value:g}; check that this is not the table of phases")
    return rows[::step].T


def _extent(frequencies: Floats) -> str:
    return f"{len(frequencies)} from {frequencies[0]:g} to {frequencies[-1]:g} Hz"
