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
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.source.work import SourceWork
from seisbatch.jobs.tomlfile import Table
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
    """`"source"`."""
    waveforms: Files
    """SAC or miniSEED files: a name, a pattern or a list of these."""
    units: str | None = None
    """`"m"`, `"cm"`, `"mm"`, `"um"` or `"nm"`, perhaps with `/s` or `/s2`; or `"counts"`. Default: required
    without `responses`."""
    events: str | None = None
    """A QuakeML or CMTSOLUTION file. Default: SAC's headers."""
    stations: Files | None = None
    """StationXML files, or [lists of stations](seismograms.md#sources-and-receivers). Default: SAC's
    headers."""
    responses: Files | None = None
    """For counts: StationXML, or SAC pole-zero files from metres to counts, whose names hold the station and
    channel. StationXML in `stations` serves too. Default: `NAME.pz` beside `NAME.sac`."""
    output: str | None = None
    """The result file. Default: the job's name, with `.h5`."""
    model: str | None = None
    """The source region as model96: any solid layers, with or without water on top."""
    receiver: list[float] | None = None
    """Vp, Vs and density under every station."""
    tstar_s: Pair | None = None
    """Travel time over Q. It stands for all attenuation, so the model's Q is not used."""
    rupture: dict[str, Any] | None = None
    """A table that makes each sub-event a line that runs one way. Default: point sources."""
    instrument: str | None = None
    """That through which records and synthetics are compared: `"wwssn-lp"` (15-100), `"wwssn-lp-30"`,
    `"wwssn-sp"`, `"displacement"`, each record's `"own"`, or a pole-zero or MT5 response file. Default: [see
    below](#method)."""
    high_pass_s: float | None = None
    """The corner period of a causal Butterworth filter with three poles. Default: none; for displacement, 100
    or twice the duration."""
    low_pass_s: float | None = None
    """The same, with four poles. Default: 2.5 half-widths; none for `"own"`."""
    mechanism: Mechanism | None = None
    """Or a `"deviatoric"` or `"full"` moment tensor."""
    subevents: int | list[dict[str, Any]] | None = None
    """How many, up to 12; or [a table for each](#starting-and-fixed-values)."""
    half_width_s: float | None = None
    """Of the triangles of a time function. Default: 1 to 12, by the moment."""
    triangles: int | None = None
    """For each sub-event, up to 200. Default: as many as the records need."""
    positive: bool | None = None
    """Whether the time function is kept from going negative."""
    depths_km: Any = None
    """Those to search and scan, which also bound the depth: a list, `{start, stop, step}` or a file.
    Default: 40 km either side of the catalogue's, or more."""
    fit: Comparison | None = None
    """With `"shape"` each synthetic is scaled to its record, and the moment follows from the mean
    amplitude."""
    window_s: Pair | None = None
    """A pair: how long after the onset a record is fitted. Default: until the last surface reflection has
    passed."""
    max_shift_s: Pair | None = None
    """How far a synthetic may slide; more for wide triangles. 0 turns realignment off. Default: `[2, 3]` if
    picked, `[4, 8]` if predicted."""
    phase_weights: Pair | None = None
    """Weights multiply residuals."""
    weights: dict[str, Any] | None = None
    """Of stations or records, as in `{ ESK = 0, "II.PFO.SH" = 0.5 }`."""
    azimuthal_weights: bool | None = None
    """Whether records in one direction share their weight."""
    reject: bool | None = None
    """Whether flagged records are left out of the last fit."""
    bootstrap: int | None = None
    """How many samples, up to 100,000."""
    seed: int | None = None
    """Of those samples."""


class GuessKeys(Table):
    strike: float | None = None
    """Of a double couple, in degrees."""
    dip: float | None = None
    """Of the same."""
    rake: float | None = None
    """Of the same."""
    moment_tensor_ned_nm: list[float] | None = None
    """In place of those angles: nn, ee, dd, ne, nd, ed."""
    depth_km: float | None = None
    """Of the sub-event."""
    moment_nm: float | None = None
    """Its scalar moment."""
    time_function: list[float] | None = None
    """The triangles' relative sizes."""
    delay_s: float | None = None
    """After the first sub-event, which takes neither this key nor the next two."""
    offset_km: float = 0.0
    """The horizontal distance from the first."""
    offset_azimuth: float = 0.0
    """Its direction, in degrees clockwise from north."""
    fixed: str | list[str] = Field(default_factory=list)
    """Any of these names; or the tensor's components as `mnn`, `mee`, `mdd`, `mne`, `mnd` and `med`, which
    then keep their part of the moment."""


class RuptureKeys(Table):
    speed_km_s: float
    """How fast it runs."""
    azimuth: float
    """Which way, in degrees clockwise from north."""
    plunge: float = 0.0
    """In degrees, downwards."""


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
