"""The keys of the method `superposition`: sources, and receivers or a fibre, placed in a library."""

from functools import reduce
from operator import add
from pathlib import Path
from typing import Any

from seisbatch.arrays import Floats
from seisbatch.batch.work import Work
from seisbatch.errors import FieldError
from seisbatch.formats.places import read_places
from seisbatch.jobs.greens.record_work import FibreWork, FieldWork, StoredLibrary
from seisbatch.jobs.greens.schema import GreensKeys
from seisbatch.jobs.greens.traces import pulse_of
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.tomlfile import Table
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.waveforms.fibres import Fibre, places
from seisbatch.waveforms.fields import unit_axes
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import PointSource


class SourceKeys(Table):
    depth_km: float
    """Of a point, or of the centre of a rectangle."""
    north_km: float = 0.0
    """Of the same."""
    east_km: float = 0.0
    """Of the same."""
    delay_s: float = 0.0
    """When it starts."""
    rise_time_s: float = 0.0
    """For how long each point slips."""
    moment_tensor_ned_nm: list[float] | None = None
    """nn, ee, dd, ne, nd, ed."""
    force_ned_n: list[float] | None = None
    """North, east, down."""
    strike: float | None = None
    """Of a double couple, in place of a tensor or a force; in degrees."""
    dip: float | None = None
    """Of the same."""
    rake: float | None = None
    """Of the same."""
    mw: float | None = None
    """Its moment magnitude."""
    moment_nm: float | None = None
    """Or its moment."""
    length_km: float | None = None
    """Along the strike. With a width, it makes the double couple a rectangle."""
    width_km: float | None = None
    """Down the dip."""
    patches: list[Any] | None = None
    """Counts along the strike and down the dip; or rows of each patch's share, from the top down."""
    rupture_km_s: float | None = None
    """How fast slip spreads from the hypocentre. By default all slips at once."""
    hypocentre_km: list[float] | None = None
    """From the centre, along the strike and down the dip."""


class FibreKeys(Table):
    path_km: Any
    """The fibre's corners, given as `receivers_km` is."""
    gauge_length_m: float
    """The length over which a channel averages the strain."""
    channel_spacing_m: float
    """Along the fibre."""


_PLACE, _TIMES = "depth_km north_km east_km", "delay_s rise_time_s rupture_km_s hypocentre_km"
_ANGLES, _SIZE = "strike dip rake", "mw moment_nm"
_EXTENT = "length_km width_km patches rupture_km_s hypocentre_km"


def prepare_superposition(job: JobFile, keys: GreensKeys, output: Path | None) -> Work:
    stored = StoredLibrary(job.input("library", str(keys.library)).resolve())
    library = stored.open()
    timed = isinstance(library, GreensLibrary)
    if isinstance(library, GreensLibrary):
        given = keys.model_fields_set
        pulse = pulse_of(job, keys, library.survey) if "pulse" in given else library.pulse
        stored = stored._replace(pulse=pulse, quantity=keys.quantity if "quantity" in given else None)
    else:
        job.refuse(keys, "pulse quantity rate", "the library is static")
    if not keys.sources:
        raise job.error("sources", "there are none; add a [[sources]] table")
    fault = reduce(add, (_source(job, *numbered, timed) for numbered in enumerate(keys.sources, 1)))
    depths = library.table().receiver_depths_km

    if keys.fibre is None:
        if keys.receivers_km is None:
            raise job.error("receivers_km", "this key is missing; add it, or a [fibre] table")
        with job.blaming_keys():
            at, axes = _places(job, "receivers_km", keys.receivers_km, depths), unit_axes(keys.axes)
        return FieldWork(
            stored, fault, at, axes, keys.rate, job.output(keys.output, output), job.provenance()
        )
    job.refuse(keys, "receivers_km axes", "a fibre has its own places and directions")
    table = job.parse_table(FibreKeys, keys.fibre, "fibre")
    with job.blaming_keys("fibre"):
        fibre = Fibre(
            _places(job, "path_km", table.path_km, depths), table.gauge_length_m, table.channel_spacing_m
        )
    return FibreWork(stored, fault, fibre, keys.rate, job.output(keys.output, output), job.provenance())


def _places(job: JobFile, key: str, given: Any, depths_km: Floats) -> Floats:
    return places(key, read_places(job.input(key, given)) if isinstance(given, str) else given, depths_km)


def _source(job: JobFile, number: int, table: dict[str, Any], timed: bool) -> FiniteFault:
    """A tensor or a force, a double couple, or a rectangle. Messages count the sources from 1."""
    keys = job.parse_table(SourceKeys, table, "sources")

    def given(names: str, *, needed: bool = False) -> dict[str, Any]:
        for name in names.split():
            if needed and name not in table:
                raise job.error(
                    "sources", f"source {number} lacks {name}; add it, or give a tensor or a force"
                )
        return {name: getattr(keys, name) for name in names.split() if name in table}

    if not timed:
        job.refuse(keys, _TIMES, "the library is static", "sources")
    try:
        if tensor := given("moment_tensor_ned_nm force_ned_n"):
            job.refuse(
                keys, f"{_ANGLES} {_SIZE} {_EXTENT}", "a tensor or a force is a whole source", "sources"
            )
            return FiniteFault([PointSource(**tensor)], **given(f"{_PLACE} {_TIMES}"))
        mechanism = given(_ANGLES, needed=True) | given(_SIZE)
        if len(given(_SIZE)) != 1:
            raise job.error("sources", f"source {number} takes its size from mw or moment_nm; give just one")
        if not given(_EXTENT):
            return FiniteFault([PointSource.double_couple(**mechanism)], **given(f"{_PLACE} {_TIMES}"))
        given("length_km width_km", needed=True)
        return FiniteFault.rectangle(**mechanism, **given(f"{_PLACE} {_EXTENT} rise_time_s delay_s"))
    except FieldError as error:
        raise job.error("sources", f"source {number}: {error.field}: {error.problem}") from None
