"""The samples of file96, read as a table of characters where they stand in CPS's columns."""

from functools import cache

import numpy as np

from seisbatch.arrays import Floats

PER_LINE, LINE_BYTES = 4, 68

_LEAST, _MOST = (
    np.frombuffer((field * PER_LINE)[:-1] + b"\n", np.uint8)
    for field in (b"  0.00000000E+00 ", b" -0.99999999E-99 ")
)
_RANGES = _MOST - _LEAST

# A field's characters, less the least, give its eight digits and a code for the signs and the exponent.
_WEIGHTS = np.zeros((LINE_BYTES // PER_LINE, 2))
_WEIGHTS[4:12, 0] = 10.0 ** np.arange(7, -1, -1)
_WEIGHTS[[1, 13, 14, 15], 1] = 300, 100, 10, 1


@cache
def _scales() -> tuple[Floats, Floats]:
    """For each code a factor and a divisor, since only positive powers of ten are exact. NaN marks junk."""
    signs, exponent_signs = np.full(ord("-") - ord(" ") + 1, np.nan), np.array([1, np.nan, -1])
    signs[[0, ord("+") - ord(" "), -1]] = 1, 1, -1
    powers = exponent_signs[:, None] * np.arange(100) - 8
    factors = signs[:, None, None] * 10.0 ** np.maximum(powers, 0)
    return factors.ravel(), np.broadcast_to(10.0 ** np.maximum(-powers, 0), factors.shape).ravel()


def plain_samples(text: str) -> Floats | None:
    """The numbers in whole lines, or None if one of them is not finite or needs Fortran's rules."""
    if (values := _in_columns(text)) is None:
        try:
            values = np.array(text.split(), np.float64)
        except ValueError:
            return None
    return values if np.isfinite(values).all() else None


def _in_columns(text: str) -> Floats | None:
    if len(text) % LINE_BYTES or not text.isascii():
        return None
    offsets = np.frombuffer(text.encode(), np.uint8).reshape(-1, LINE_BYTES) - _LEAST
    if (offsets > _RANGES).any():  # Characters below the least have wrapped around.
        return None
    parts = offsets.reshape(-1, len(_WEIGHTS)).astype(np.float64) @ _WEIGHTS
    codes, (factors, divisors) = parts[:, 1].astype(np.intp), _scales()
    return parts[:, 0] * factors[codes] / divisors[codes]
