"""The ways in which a job lists numbers."""

import math
from decimal import Decimal
from typing import Any

import numpy as np

from seisbatch.arrays import Floats, finite_vector
from seisbatch.formats.lists import read_column
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.tomlfile import Table

MAX_VALUES = 10_000_000


class _Range(Table):
    start: float
    stop: float
    step: float


def listed_values(job: JobFile, key: str, given: Any, noun: str) -> Floats:
    """A number, a list, a range that includes its stop, or the name of a file with one number a line."""
    if isinstance(given, str):
        return read_column(job.input(key, given), noun)
    if isinstance(given, dict):
        return _expand(job, key, job.parse_table(_Range, given, key))
    values = given if isinstance(given, list) else [given]
    for value in values:
        if type(value) not in (int, float):
            raise job.error(
                key, f"{value!r} is not a number; give numbers, {{start, stop, step}} or a file name"
            )
    return finite_vector(key, values)


def _expand(job: JobFile, key: str, span: _Range) -> Floats:
    steps = (span.stop - span.start) / span.step if span.step else math.nan
    if not 0 <= steps < math.inf or math.isinf(span.step):
        raise job.error(
            key, f"steps of {span.step:g} do not lead from {span.start:g} to {span.stop:g}; mend them"
        )
    if steps >= MAX_VALUES:
        raise job.error(
            key, f"the range has {steps + 1:.3g} values, and the limit is {MAX_VALUES:,}; widen the step"
        )
    values = span.start + span.step * np.arange(math.floor(steps + 1e-9) + 1)
    # Three steps of 0.1 are 0.3, so that depths which look equal are equal.
    decimals = max(-int(Decimal(repr(value)).as_tuple().exponent) for value in (span.start, span.step))
    return values.round(min(decimals, 15))
