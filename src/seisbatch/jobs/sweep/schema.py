"""The [sweep] table of a job: which keys vary, and the job of each member."""

import glob
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from seisbatch.errors import SeisbatchError
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.kinds import kind_module
from seisbatch.jobs.sweep.store import describe_settings
from seisbatch.jobs.sweep.work import Members, SweepWork, sweep_of
from seisbatch.jobs.values import listed_values

MOST_MEMBERS = 100_000

_FIXED_KEYS = ("kind", "output", "slurm", "sweep")

FORMS = {
    '`attenuation = ["futterman", "noncausal"]`': "Each item of a list, which may itself be a list",
    "`npts = { start = 256, stop = 1024, step = 256 }`": "Each number of a range, with its stop",
    '`sources = "events/*.cmt"`': "Each file that fits a pattern; 2.cmt comes before 10.cmt",
}
"""What a key under [sweep] takes, for each form of its value."""


def prepare(job: JobFile, output: Path | None) -> SweepWork:
    settings, members = _settings(job), Members()
    for number, changes in enumerate(settings):
        try:
            members.add(kind_module(job.kind, "schema").prepare(job.with_keys(changes), output))
        except SeisbatchError as error:
            raise SeisbatchError(
                f"{error} (in member {number} of the sweep: {describe_settings(changes)})"
            ) from None
    return sweep_of(job.kind, members, settings, job.output(job.output_key, output), job.provenance())


def _settings(job: JobFile) -> list[dict[str, Any]]:
    """Every combination of the values under [sweep], or one member for each [[sweep]]."""
    table = job.data["sweep"]
    if isinstance(table, list) and table and all(isinstance(case, dict) for case in table):
        _limit(job, len(table))
        return [dict(_leaves(job, case)) for case in table]
    if not isinstance(table, dict) or not (given := dict(_leaves(job, table))):
        raise job.error(
            "sweep", 'it lists nothing; under [sweep] give keys and their values, as model = "*.mod"'
        )
    values = {key: _values(job, key, listed) for key, listed in given.items()}
    _limit(job, math.prod(map(len, values.values())))
    return [dict(zip(values, chosen, strict=True)) for chosen in itertools.product(*values.values())]


def _limit(job: JobFile, count: int) -> None:
    if count > MOST_MEMBERS:
        raise job.error(
            "sweep", f"it has {count:,} members, and the limit is {MOST_MEMBERS:,}; split the job"
        )


def _leaves(job: JobFile, table: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """Keys by their dotted names. A range is a value, though it is written as a table."""
    for name, value in table.items():
        key = above + name
        if key.partition(".")[0] in _FIXED_KEYS:
            raise job.error(f"sweep.{key}", "this key is the same for all members; put it above [sweep]")
        if isinstance(value, dict) and not value.keys() & {"start", "stop", "step"}:
            yield from _leaves(job, value, f"{key}.")
        else:
            yield key, value


def _values(job: JobFile, key: str, given: Any) -> list[Any]:
    if isinstance(given, dict):
        whole = all(type(value) is int for value in given.values())
        return listed_values(job, f"sweep.{key}", given, "value").astype(int if whole else float).tolist()
    if isinstance(given, str):
        pattern = str(job.resolve(given)) if given.startswith("~") else given
        if not (names := glob.glob(pattern, root_dir=job.resolve("."), recursive=True)):  # noqa: PTH207
            raise job.error(
                f"sweep.{key}", f"no file is like {given}; give a pattern of files, or a list of values"
            )
        return sorted(names, key=_natural_order)
    if not isinstance(given, list) or not given:
        raise job.error(
            f"sweep.{key}", f"{given!r} cannot be used; give a list, a range or a pattern of files"
        )
    return given


def _natural_order(name: str) -> tuple[list[Any], str]:
    """2.mod comes before 10.mod."""
    return [
        int(piece) if index % 2 else piece for index, piece in enumerate(re.split(r"([0-9]+)", name))
    ], name
