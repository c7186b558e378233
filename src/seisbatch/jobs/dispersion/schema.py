"""The keys of a `dispersion` job."""

from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from seisbatch.arrays import Floats
from seisbatch.earth.layered import LayeredModel
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.periods import UNITS, read_periods
from seisbatch.jobs.dispersion.work import DispersionWork
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.tomlfile import Table
from seisbatch.jobs.values import MAX_VALUES, listed_values
from seisbatch.surface.checks import checked_periods
from seisbatch.surface.dispersion import Attenuation, Request
from seisbatch.surface.stack import WAVES


class DispersionKeys(Table):
    kind: str
    """`"dispersion"`."""
    model: Any
    """A file; or a list of files, or a pattern such as `"models/*.mod"`, taken in sorted order."""
    output: str | None = None
    """The result file. Default: the job's name, with `.h5`."""
    periods_s: Any = None
    """A number, a list, `{start, stop, step}`, `{start, stop, count}` for equal ratios, or a file with one
    number a line. The order is kept. Default: required, or the next."""
    frequencies_hz: Any = None
    """In place of periods, in the same forms."""
    waves: Any = Field(default_factory=lambda: list(WAVES))
    """Or one of them."""
    modes: Any = "all"
    """Or how many of the slowest."""
    attenuation: Attenuation = "futterman"
    """Or `"kjartansson"`, `"noncausal"`; `"none"` leaves Q out."""
    eigenfunctions: bool = False
    """Whether to keep them, at the top of each layer."""
    depths_km: Any = None
    """Keep them at these depths instead, given as periods are but for `count`. A depth on an interface is in
    the layer below."""
    derivatives: bool = False
    """Whether to keep those of the phase velocity."""


class _Ratios(Table):
    start: float
    stop: float
    count: int


def prepare(job: JobFile, output: Path | None) -> DispersionWork:
    keys = job.parse(DispersionKeys)
    if keys.depths_km is not None and "eigenfunctions" in keys.model_fields_set and not keys.eigenfunctions:
        raise job.error(
            "depths_km", "these are for eigenfunctions, which are turned off; remove one of the keys"
        )
    models, listed = _models(job, keys.model)
    with job.blaming_keys():
        request = Request.checked(
            models,
            _periods(job, keys),
            keys.waves,
            None if str(keys.modes).lower() == "all" else keys.modes,
            keys.attenuation,
            keys.eigenfunctions,
            None if keys.depths_km is None else listed_values(job, "depths_km", keys.depths_km, "depth"),
            keys.derivatives,
        )
    return DispersionWork(models, listed, request, job.output(keys.output, output), job.provenance())


def _models(job: JobFile, given: Any) -> tuple[tuple[LayeredModel, ...], bool]:
    """The models, and whether they are a list, as a pattern is however few files it fits."""
    names = job.matching("model", given)
    models = tuple(read_model96(job.input("model", name)).renamed(name) for name in names)
    return models, isinstance(given, list) or job.is_pattern(given)


def _periods(job: JobFile, keys: DispersionKeys) -> Floats:
    if (keys.periods_s is None) == (keys.frequencies_hz is None):
        raise job.error("periods_s", "give either this key or frequencies_hz")
    key, noun = ("frequencies_hz", "frequency") if keys.periods_s is None else ("periods_s", "period")
    given = getattr(keys, key)
    if isinstance(given, str):
        values = read_periods(job.input(key, given), noun)
    elif isinstance(given, dict) and "count" in given:
        span = job.parse_table(_Ratios, given, key)
        if not 2 <= span.count <= MAX_VALUES:
            raise job.error(f"{key}.count", f"{span.count} cannot be used; give 2 to {MAX_VALUES:,}")
        start, stop = checked_periods(key, [span.start, span.stop], noun, UNITS[noun])
        values = np.geomspace(start, stop, span.count)
    else:
        values = checked_periods(key, listed_values(job, key, given, noun), noun, UNITS[noun])
    return values if noun == "period" else 1 / values
