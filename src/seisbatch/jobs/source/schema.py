"""The keys of a `source` job."""

import re
from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.formats.body_waves.metadata import COUNTS, Metadata
from seisbatch.formats.body_waves.reading import plans_of
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.mt5.responses import KINDS, Constants, read_response
from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.formats.text import read_text
from seisbatch.jobs.jobfile import JobFile, Table
from seisbatch.jobs.source.work import SourceWork
from seisbatch.jobs.values import listed_values
from seisbatch.source.settings import INSTRUMENTS, Comparison, Guess, Mechanism, Settings
from seisbatch.source.subevents import Rupture
from seisbatch.waveforms.instruments import Response, galvanometric

Files = str | list[str]
Pair = float | list[float]

_READING = {"kind", "waveforms", "units", "events", "stations", "responses", "output"}


class SourceKeys(Table):
    """Those that are None have the defaults of `Settings`."""

    kind: str
    waveforms: Files
    units: str | None = None
    events: str | None = None
    stations: Files | None = None
    responses: Files | None = None
    output: str | None = None
    model: str | None = None
    receiver: list[float] | None = None
    tstar_s: Pair | None = None
    rupture: dict[str, Any] | None = None
    instrument: str | None = None
    high_pass_s: float | None = None
    low_pass_s: float | None = None
    mechanism: Mechanism | None = None
    subevents: int | list[dict[str, Any]] | None = None
    half_width_s: float | None = None
    triangles: int | None = None
    positive: bool | None = None
    depths_km: Any = None
    fit: Comparison | None = None
    window_s: Pair | None = None
    max_shift_s: Pair | None = None
    phase_weights: Pair | None = None
    weights: dict[str, Any] | None = None
    azimuthal_weights: bool | None = None
    reject: bool | None = None
    bootstrap: int | None = None
    seed: int | None = None


class GuessKeys(Table):
    strike: float | None = None
    dip: float | None = None
    rake: float | None = None
    moment_tensor_ned_nm: list[float] | None = None
    depth_km: float | None = None
    moment_nm: float | None = None
    time_function: list[float] | None = None
    delay_s: float | None = None
    offset_km: float = 0.0
    offset_azimuth: float = 0.0
    fixed: str | list[str] = Field(default_factory=list)


class RuptureKeys(Table):
    speed_km_s: float
    azimuth: float
    plunge: float = 0.0


def prepare(job: JobFile, output: Path | None) -> SourceWork:
    keys = job.parse(SourceKeys)
    with job.blaming_keys():
        settings = _settings(job, keys)
        waveforms, stations, responses = (
            [job.input(key, name) for name in dict.fromkeys(job.matching(key, given))]
            if (given := getattr(keys, key)) is not None
            else []
            for key in ("waveforms", "stations", "responses")
        )
        if keys.units is None and not responses:
            raise job.error(
                "units", f'{waveforms[0]} does not state its unit; add one, such as "m" or "{COUNTS}"'
            )
        metadata = Metadata(COUNTS if keys.units is None else keys.units, stations, responses)
        events = None if keys.events is None else job.input("events", keys.events)
        plans, strays = plans_of(waveforms, metadata, events)
        settings.require_named((record.station, record.phase) for plan in plans for record in plan.records)
    for path in metadata.files_read:
        job.record_input(path)
    left_out = [*strays, *(message for plan in plans for message in plan.left_out)]
    return SourceWork(plans, left_out, settings, job.output(keys.output, output), job.provenance())


def _settings(job: JobFile, keys: SourceKeys) -> Settings:
    given = keys.model_dump(exclude=_READING, exclude_none=True)
    if keys.model is not None:
        given["model"] = read_model96(job.input("model", keys.model)).renamed(keys.model)
    if keys.instrument is not None:
        given["instrument"] = _instrument(job, keys.instrument)
    if keys.depths_km is not None:
        given["depths_km"] = listed_values(job, "depths_km", keys.depths_km, "depth")
    if keys.weights is not None:
        given["weights"] = _weights(job, keys.weights)
    if keys.rupture is not None:
        with job.blaming_keys("rupture"):
            given["rupture"] = Rupture(**job.parse_table(RuptureKeys, keys.rupture, "rupture").model_dump())
    if isinstance(keys.subevents, list):
        with job.blaming_keys("subevents"):
            tables = (job.parse_table(GuessKeys, table, "subevents") for table in keys.subevents)
            given["subevents"] = [Guess(**table.model_dump()) for table in tables]
    return Settings(**given)


def _instrument(job: JobFile, name: str) -> str | Response:
    if name.lower() in INSTRUMENTS or not job.resolve(name).is_file():
        return name.lower()
    path = job.input("instrument", name)
    word = read_text(path, "response file").lstrip().lower()
    if word[:2] not in KINDS or re.match(r"constant\s+[-+.\d]", word):
        return read_pole_zero(path)
    found = read_response(path)
    return (
        galvanometric(*found[:4]).with_gain(1, found.gain_period_s) if isinstance(found, Constants) else found
    )


def _weights(job: JobFile, table: dict[str, Any], prefix: str = "") -> dict[str, float]:
    """TOML reads a name with dots and no quotes as tables in tables."""
    weights: dict[str, float] = {}
    for name, value in table.items():
        if isinstance(value, dict):
            weights |= _weights(job, value, f"{prefix}{name}.")
        elif type(value) in (int, float):
            weights[prefix + name] = value
        else:
            raise job.error("weights", f"{prefix}{name} has {value!r}; give a number")
    return weights
