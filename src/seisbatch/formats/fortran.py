"""Numbers laid out as Fortran's edit descriptors print them."""

from functools import cache

import numpy as np

from seisbatch.arrays import Array
from seisbatch.errors import InputError


def e_format(value: float, width: int, digits: int) -> str:
    """Ew.d, such as 0.2500E+01. A field that overflows grows, and keeps a blank before it."""
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    power = int(exponent) + 1 if value else 0
    text = f"{'-' * bool(value < 0)}0.{mantissa.replace('.', '')}E{power:+03d}"
    return text.rjust(width) if len(text) <= width else " " + text


def g_format(value: float, width: int, digits: int) -> str:
    """Gw.d: fixed point and four blanks where the digits allow, else Ew.d."""
    power = int(f"{value:.{digits - 1}e}".split("e")[1]) + 1
    if not 0 <= power <= digits:
        return e_format(value, width, digits)
    return f"{value + 0.0:#{width - 4}.{digits - power}f}    "


def i_format(*values: int) -> str:
    """I5 fields, which never run together."""
    return "".join(f"{value:5d}" if i == 0 else f" {value:4d}" for i, value in enumerate(values))


_FIELD = np.dtype([("lead", "S4"), ("high", "S4"), ("low", "S4"), ("exponent", "S4"), ("gap", "S1")])


@cache
def _tables() -> tuple[Array, Array, Array]:
    four_digits = np.array([b"%04d" % n for n in range(10000)])
    powers = np.arange(-99, 100)
    return four_digits, np.array([b"E%+03d" % power for power in powers]), 10.0 ** (8 - powers)


def _decimal_parts(values: Array, digits: int) -> tuple[Array, Array]:
    """The digits after "0." as a whole number, and the exponent as text. Signs are left out."""
    _, exponents, scales = _tables()
    size = abs(values).astype(float)
    if not size.max() < 1e98:
        raise InputError(f"a trace holds {size.max():g}, which the format cannot; check the source's size")
    size[size < 1e-99] = 0
    power = np.floor(np.log10(size, out=np.full_like(size, -1), where=size > 0)).astype(int) + 100
    mantissa = np.rint(size * (scales / 10 ** (8 - digits))[power]).astype(int)
    carried = mantissa == 10**digits
    mantissa[carried] = 10 ** (digits - 1)
    return mantissa, exponents[power + carried]


def e13_7_fields(values: Array) -> Array:
    """E13.7 fields as rows of characters. The width leaves room for a minus sign or a leading zero."""
    four_digits = _tables()[0]
    mantissa, exponent = _decimal_parts(values, 7)
    high = mantissa // 10000
    words = np.column_stack([four_digits[high], four_digits[mantissa - 10000 * high], exponent])
    characters = np.empty((len(values), 13), np.uint8)
    characters[:, 1:] = words.view(np.uint8)
    characters[:, 0], characters[:, 1] = np.where((values < 0) & (mantissa > 0), ord("-"), ord("0")), ord(".")
    return characters


def e16_8_lines(values: Array) -> bytes:
    """Four E16.8 fields to a line with a blank between, padded with zeros; formatted as whole arrays."""
    four_digits = _tables()[0]
    size = np.zeros(-(-len(values) // 4) * 4)
    size[: len(values)] = values
    mantissa, exponent = _decimal_parts(size, 8)
    high = mantissa // 10000

    fields = np.empty(len(size), _FIELD)
    fields["lead"], fields["gap"] = b"  0.", b" "
    fields["high"], fields["low"] = four_digits[high], four_digits[mantissa - 10000 * high]
    fields["exponent"] = exponent
    characters = fields.view(np.uint8).reshape(len(size), -1)
    characters[: len(values), 1] = ord(" ") + (ord("-") - ord(" ")) * (values <= -1e-99)
    characters[3::4, -1] = ord("\n")
    return fields.tobytes()
