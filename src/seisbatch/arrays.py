"""Array types, and the checks that every public function makes on array arguments."""

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisbatch.errors import FieldError

Array = NDArray[Any]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]

LARGEST = 1e12


def finite_vector(field: str, values: ArrayLike) -> Floats:
    """A read-only 1-D copy of one or more finite numbers."""
    try:
        vector = np.array(values, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise FieldError(field, f"{reprlib.repr(values)} is not a number or a list of numbers") from None
    if vector.ndim != 1 or vector.size == 0:
        raise FieldError(field, f"give a flat list of at least one number, not shape {vector.shape}")
    require(field, vector, np.isfinite(vector), "{} is not a finite number; replace it with one")
    vector.flags.writeable = False
    return vector


def physical_vector(field: str, values: ArrayLike) -> Floats:
    """A `finite_vector` of lengths, times, speeds or densities, which in any units have a sane size."""
    vector = finite_vector(field, values)
    problem = f"{{}} is beyond the limit of {LARGEST:g}; check the value and its unit"
    require(field, vector, abs(vector) <= LARGEST, problem)
    return vector


def one_for_each(field: str, vector: Floats, count: int, things: str) -> Floats:
    """`count` values, from as many or from one that stands for all."""
    if len(vector) not in (1, count):
        raise FieldError(
            field, f"{len(vector)} values for {count} {things}; give one for each, or one for all"
        )
    return np.broadcast_to(vector, count)


def require(field: str, values: Floats, holds: NDArray[np.bool_], problem: str) -> None:
    """Refuse the first of `values` for which `holds` is false; it fills the braces in `problem`."""
    if not holds.all():
        index = int(np.argmin(holds))
        raise FieldError(field, problem.format(f"{values[index]:g}"), index)


def require_choice(field: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise FieldError(field, f"{value!r} is not known; choose from {', '.join(choices)}")


def require_positive(field: str, value: float) -> None:
    if not 1 / LARGEST <= value <= LARGEST:
        raise FieldError(field, f"{value:g} cannot be used; give {1 / LARGEST:g} to {LARGEST:g}")
