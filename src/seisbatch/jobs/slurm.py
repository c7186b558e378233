"""The keys of a job's [slurm] table and of a site profile, which have the same form."""

import os
import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.batch.slurm.scripts import Request
from seisbatch.errors import FieldError, InputError
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.tomlfile import Table, TomlFile

MOST_RANKS = 1_000_000

_OWN_OPTIONS = {
    "--ntasks": "set ranks", "--time": "set time", "--job-name": "set name", "--array": "use submit --array",
    "--signal": "set warning_s", "--wrap": "set setup",
}  # fmt: skip
_TIME_UNITS_S = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


class SlurmKeys(Table):
    name: str | None = None
    """In the queue. Default: the job file's."""
    ranks: int | None = Field(None, ge=1, le=MOST_RANKS)
    """Of the job, or of each shard. A merge always has 1."""
    partition: str | None = None
    """As for `sbatch`."""
    account: str | None = None
    """As for `sbatch`."""
    time: str | int | None = None
    """The limit of one run, in any of SLURM's forms (`"2:30:00"`, `"1-12"`, `90`) or as `"2.5h"`."""
    memory: str | int | None = None
    """For each rank, as `"2G"`. `seisbatch check` estimates it."""
    options: list[str] | None = None
    """More of `sbatch`'s, as `["--qos=long", "--exclusive"]`."""
    modules: str | list[str] | None = None
    """Names to load. The script then runs in a login shell."""
    setup: str | list[str] | None = None
    """Shell code to run next. It is the only text that is run; every name and path stays text."""
    launcher: str | list[str] | None = None
    """A command or a list of words, in which `{ranks}` is the number. For more than one rank the default is
    `srun --mpi=pmi2`, or `mpirun -n {ranks}` for Open MPI."""
    warning_s: int | None = Field(None, ge=1, le=65535)
    """How long before the limit ranks are told to save. Default: 120, or a quarter of the time if that is
    less."""
    requeues: int | None = Field(None, ge=0)
    """How often a job may requeue itself."""


def job_settings(job: TomlFile) -> dict[str, Any]:
    """The job's own, checked, as arguments of a `Request`."""
    table = job.data.get("slurm", {})
    if not isinstance(table, dict):
        raise job.error("slurm", f"{table!r} cannot be used; it should be a table, under the line [slurm]")
    with job.blaming_keys("slurm"):
        return _converted(job.parse_table(SlurmKeys, table, "slurm").model_dump(exclude_none=True))


def request_for(job: JobFile, profile: str | None, flags: Mapping[str, Any]) -> Request:
    """Flags count before the job, and the job before the profile."""
    try:
        from_flags = _converted(flags)
    except FieldError as error:
        raise InputError(f"--{error.field}: {error.problem}") from None
    path = find_profile(profile)
    settings: dict[str, Any] = (
        {"name": job.path.stem}
        | ({} if path is None else profile_settings(path))
        | job_settings(job)
        | from_flags
    )
    settings["name"] = "".join(letter if letter.isprintable() else " " for letter in settings["name"])[:200]
    if "launcher" not in settings and settings.get("ranks", 1) != 1:
        from seisbatch.batch.world import load_mpi

        # Open MPI's own launcher knows SLURM, and needs no plug-in that the site may lack.
        is_open_mpi = load_mpi(start=False).get_vendor()[0] == "Open MPI"
        settings["launcher"] = ("mpirun", "-n", "{ranks}") if is_open_mpi else ("srun", "--mpi=pmi2")
    request = Request(**settings)
    if request.warning_s and request.time_s and request.warning_s >= request.time_s:
        raise InputError(
            f"warning_s is {request.warning_s} and the time only {request.time_s} s; make it shorter"
        )
    return request


def find_profile(name: str | None) -> Path | None:
    """A file, or NAME.toml in the user's or the installation's folder.

    Without a name, slurm.toml if there is one.
    """
    name = name or os.environ.get("SEISBATCH_PROFILE")
    home = Path(os.environ.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config"))  # noqa: PTH111 (may have no home)
    places = [folder / "seisbatch" / f"{name or 'slurm'}.toml" for folder in (home, Path(sys.prefix, "etc"))]
    found = next((path for path in [*map(Path, filter(None, [name])), *places] if path.is_file()), None)
    if name and found is None:
        raise InputError(f"there is no profile {name}; name a file, or put one at {places[0]}")
    return found


def profile_settings(path: Path) -> dict[str, Any]:
    profile = TomlFile(path, "site profile")
    if list(profile.data) == ["slurm"]:
        return job_settings(profile)
    with profile.blaming_keys():
        return _converted(profile.parse_table(SlurmKeys, profile.data).model_dump(exclude_none=True))


def _converted(given: Mapping[str, Any]) -> dict[str, Any]:
    settings = dict(given)
    for key, value in given.items():
        for text in value if isinstance(value, list) else [value]:
            if isinstance(text, str) and (
                "\0" in text or not (text.isprintable() or key in ("name", "setup"))
            ):
                raise FieldError(key, f"{text!r} cannot be used; give one line of plain text")
        if value == "" and key in ("name", "partition", "account"):
            raise FieldError(key, "it is empty; give a name, or leave it out")
    if "ranks" in given and not 1 <= given["ranks"] <= MOST_RANKS:
        raise FieldError("ranks", f"{given['ranks']} cannot be used; give 1 to {MOST_RANKS:,}")
    if "time" in given:
        settings["time_s"] = _seconds(str(settings.pop("time")))
    if "memory" in given:
        settings["memory"] = _memory(str(given["memory"]))
    for option in given.get("options", ()):
        _check_option(option)
    if isinstance(given.get("setup"), list):
        settings["setup"] = "\n".join(given["setup"])
    for key in ("modules", "launcher"):
        if isinstance(given.get(key), str):
            try:
                settings[key] = shlex.split(given[key])
            except ValueError:
                raise FieldError(key, f"{given[key]!r} has an unclosed quote; give a list of words") from None
    return settings


def _seconds(text: str) -> int:
    """Any of SLURM's forms, or a number and a unit."""
    seconds = 0.0
    if match := re.fullmatch(r"(\d{1,9}(?:\.\d*)?) *(s|m|min|h|d)", text.strip().lower()):
        seconds = float(match[1]) * _TIME_UNITS_S[match[2]]
    elif match := re.fullmatch(r"(?:(\d{1,9})-)?(\d{1,9}(?::\d{1,9}){0,2})", text.strip()):
        fields = list(map(int, match[2].split(":")))
        units = (3600, 60, 1) if match[1] or len(fields) == 3 else (60, 1)
        seconds = 86400 * int(match[1] or 0) + sum(
            field * unit for field, unit in zip(fields, units, strict=False)
        )
    if not 1 <= seconds <= 366 * 86400:
        raise FieldError(
            "time", f"{text!r} cannot be used; give up to a year as 2:30:00, 1-12, 90 (minutes) or 2.5h"
        )
    return round(seconds)


def _memory(text: str) -> str:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d*)?) *(?:([MGT])I?B?)?", text.strip().upper())
    megabytes = round(float(match[1]) * 1024 ** "MGT".index(match[2] or "M")) if match else 0
    if megabytes < 1:
        raise FieldError(
            "memory", f"{text!r} cannot be used; give the memory of one rank, such as 2G or 500M"
        )
    return f"{megabytes}M" if megabytes % 1024 else f"{megabytes // 1024}G"


def _check_option(option: str) -> None:
    name = option.partition("=")[0]
    if not re.fullmatch(r"--[a-z][a-z0-9-]*", name):
        raise FieldError("options", f"{option!r} cannot be used; write each as --name or --name=value")
    if name in _OWN_OPTIONS:
        raise FieldError("options", f"{name} is set by seisbatch; {_OWN_OPTIONS[name]} instead")
