"""The keys that say where and how Green's functions are sampled, in every kind that has them."""

from typing import Any

from pydantic import Field

from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.formats.lists import read_distance_file, read_pulse_file
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.tomlfile import Table
from seisbatch.jobs.values import listed_values
from seisbatch.waveforms.pulses import Pulse, Quantity, Shape
from seisbatch.waveforms.survey import DEFAULT_DAMPING, ReduceBy, Survey
from seisbatch.wavenumber.splitting import WAVES


class PulseKeys(Table):
    shape: Shape | None = None
    """`"parabolic"`, `"triangle"`, `"ohnaka"` or `"impulse"`; `"samples"` with a file.
    Default: `"parabolic"`."""
    duration_s: float | None = None
    """Its base, or 1/a for Ohnaka's. Default: 4 samples."""
    file: str | None = None
    """In place of a shape: a line of `NP DT`, then the samples."""
    centred: bool = False
    """Whether time counts from the middle of the pulse."""


class TraceKeys(Table):
    """Those that every kind with a library of Green's functions has."""

    kind: str
    """`"greens"`."""
    output: str | None = None
    """The result file. Default: the job's name, with `.h5`."""
    receiver_depths_km: Any = 0.0
    """Positive down too."""
    distances_km: Any = None
    """0 is allowed."""
    dt_s: float | None = None
    """The sampling interval."""
    npts: int | None = None
    """The number of samples, which need not be a power of two."""
    start_s: float = 0.0
    """Time of the first sample, before any reduction."""
    reduction_km_s: float = 0.0
    """Unless it is 0, a trace starts at `start_s + x / reduction_km_s`."""
    distance_file: str | None = None
    """CPS's rows of `DIST DT NPTS T0 VRED`, in place of the five keys that it sets."""
    reduce_by: ReduceBy = "distance"
    """What x is; or `"depth"` (the difference) or `"range"` (the straight line)."""
    damping: float = DEFAULT_DAMPING
    """Late waves wrap in weakened by exp(−damping); up to 12."""
    attenuation: AttenuationLaw = "futterman"
    """Or `"kjartansson"`, `"noncausal"`; see [conventions](conventions.md#attenuation)."""
    source_waves: Any = WAVES
    """Those that leave the source: [keep some](#parts-of-the-field), or the pairs `"up"`, `"down"`, `"P"`,
    `"S"`."""
    functions: list[str] | None = None
    """Those to keep, such as `["ZEX", "REX"]`. Default: all."""
    quantity: Quantity = "velocity"
    """Or `"displacement"`, `"acceleration"`."""
    pulse: dict[str, Any] = Field(default_factory=dict)
    """A table for the [source time function](conventions.md#pulses)."""


WINDOW = "distances_km dt_s npts start_s reduction_km_s"


def depths_of(job: JobFile, keys: TraceKeys) -> dict[str, Any]:
    names = ("source_depths_km", "receiver_depths_km")
    return {name: listed_values(job, name, getattr(keys, name), "depth") for name in names}


def survey_of(job: JobFile, keys: TraceKeys) -> Survey:
    places = depths_of(job, keys) | windows_of(job, keys)
    return Survey(**places, reduce_by=keys.reduce_by, damping=keys.damping)


def windows_of(job: JobFile, keys: TraceKeys) -> dict[str, Any]:
    if keys.distance_file is not None:
        job.refuse(keys, WINDOW, "distance_file sets this already")
        return read_distance_file(job.input("distance_file", keys.distance_file))._asdict()
    windows = {name: getattr(keys, name) for name in WINDOW.split()}
    for name, value in windows.items():
        if value is None:
            raise job.error(name, "this key is missing; add it, or give a distance_file")
    return windows | {"distances_km": listed_values(job, "distances_km", keys.distances_km, "distance")}


def asked_functions(job: JobFile, keys: TraceKeys, known: tuple[str, ...]) -> list[str]:
    asked = list(known) if keys.functions is None else [name.upper() for name in keys.functions]
    if not asked or not set(asked) <= set(known):
        raise job.error("functions", f"{keys.functions} cannot be used; list some of {', '.join(known)}")
    return asked


def pulse_of(job: JobFile, keys: TraceKeys, survey: Survey) -> Pulse:
    """The job's, which must fit the survey's traces."""
    table = job.parse_table(PulseKeys, keys.pulse, "pulse")
    shape = table.shape or ("parabolic" if table.file is None else "samples")
    if (shape == "samples") != (table.file is not None):
        raise job.error("pulse.shape", "a pulse has either a shape or a file of samples; give one of them")
    samples = (
        None if table.file is None else read_pulse_file(job.input("pulse.file", table.file), survey.dt_s)
    )
    with job.blaming_keys("pulse"):
        pulse = Pulse(shape, table.duration_s, samples, table.centred)
        pulse.require_fit(survey.dt_s, survey.npts)
    return pulse
