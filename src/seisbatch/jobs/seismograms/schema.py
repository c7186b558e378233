"""The keys of a `seismograms` job."""

from dataclasses import replace
from pathlib import Path

from seisbatch.arrays import require_positive
from seisbatch.formats.events import read_events
from seisbatch.formats.ipg import EARTH_RADIUS_KM, ipg_paths, read_ipg
from seisbatch.formats.radial_models import built_in_model, is_built_in
from seisbatch.formats.stations import read_stations
from seisbatch.jobs.api import open_with_kind
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.seismograms.work import SeismogramsWork
from seisbatch.jobs.tomlfile import Table
from seisbatch.modes.catalogue import ModeCatalogue
from seisbatch.modes.recording import MODE_MARGIN, Components, Recording, band_filter, chosen_components
from seisbatch.modes.summation import Summation
from seisbatch.waveforms.pulses import Quantity

MOST_COMPUTED_MHZ = 25.0
_OF_RECORDING = {"dt_s", "npts", "start_s", "quantity", "geocentric", "nmin", "nmax", "gravity_terms"}


class SeismogramsKeys(Table):
    kind: str
    """`"seismograms"`."""
    catalogue: str | list[str]
    """The result of a `modes` job, the prefix of ipg files, or a list of these with each family once. Or a
    built-in model, such as `"prem"`, whose modes are then computed first, on one rank, for a `band_mhz` up
    to 25."""
    radius_km: float = EARTH_RADIUS_KM
    """The planet's radius, which ipg files do not hold."""
    sources: str
    """CMTSOLUTION with any number of events, QuakeML, or the `sources.dat` of nms."""
    receivers: str
    """StationXML, a table, or the `receivers.dat` of nms."""
    receiver_depth_km: float | None = None
    """For receivers that have no depth of their own. 0 is the top of any ocean. Default: the solid
    surface."""
    output: str | None = None
    """The result file. Default: the job's name, with `.h5`."""
    dt_s: float
    """The sampling interval."""
    npts: int
    """The number of samples, up to 10,000,000."""
    start_s: float = 0.0
    """Time of the first sample, after each source's origin time."""
    band_mhz: list[float] | None = None
    """Four corners of a zero-phase filter with cosine tapers. The default falls from 2/3 to 5/6 of the
    catalogue's top, or of Nyquist. Default: a low-pass filter."""
    quantity: Quantity = "velocity"
    """Or `"displacement"`, `"acceleration"`; in m/s, m or m/s²."""
    components: Components | None = None
    """`"ZRT"` or `"ZNE"`, which a stack must have. Default: `"ZRT"`, but for a stack."""
    stack: bool | None = None
    """Whether to add all sources up. Time then counts from the earliest origin time. Default: as
    `sources.dat` says, else `false`."""
    geocentric: bool = True
    """Multiplies the tangent of each latitude by 0.993277. Turn it off for other planets."""
    nmin: int = 0
    """The lowest overtone to sum."""
    nmax: int | None = None
    """The highest. Default: no limit."""
    gravity_terms: bool = False
    """Adds what a seismometer also feels: free air, tilt, and the change of the potential. Needs a `modes`
    result with full gravity."""


def prepare(job: JobFile, output: Path | None) -> SeismogramsWork:
    keys = job.parse(SeismogramsKeys)
    sources, file_stacks = read_events(job.input("sources", keys.sources))
    receivers = read_stations(job.input("receivers", keys.receivers))
    if (depth := keys.receiver_depth_km) is not None:
        if not 0 <= depth < float("inf"):
            raise job.error(
                "receiver_depth_km", f"{depth:g} cannot be used; give 0 or more, down from the surface"
            )
        receivers = [
            site if site.depth_km is not None else replace(site, depth_km=depth) for site in receivers
        ]
    stack = file_stacks if keys.stack is None else keys.stack
    with job.blaming_keys():
        catalogues = _catalogues(job, keys)
        recording = Recording(
            wavelet=band_filter(catalogues, keys.dt_s, keys.band_mhz),
            components=chosen_components(keys.components, stack=stack),
            stack=stack,
            **keys.model_dump(include=_OF_RECORDING),
        )
        summation = Summation(catalogues, sources, receivers, recording)
    return SeismogramsWork(summation, job.output(keys.output, output), job.provenance())


def _catalogues(job: JobFile, keys: SeismogramsKeys) -> list[ModeCatalogue]:
    require_positive("radius_km", keys.radius_km)
    names = [keys.catalogue] if isinstance(keys.catalogue, str) else keys.catalogue
    if not names:
        raise job.error(
            "catalogue", "the list is empty; name the result of a modes job, or prefixes of ipg files"
        )
    catalogues = [_catalogue(job, name, keys) for name in names]
    if "radius_km" in keys.model_fields_set and all(catalogue.model for catalogue in catalogues):
        raise job.error("radius_km", "only ipg files lack the planet's radius; remove this key")
    return catalogues


def _catalogue(job: JobFile, name: str, keys: SeismogramsKeys) -> ModeCatalogue:
    prefix = name.removesuffix(".info").removesuffix(".direct")
    if ipg_paths(job.resolve(prefix))[0].is_file():
        for path in ipg_paths(prefix):
            job.input("catalogue", str(path))
        return read_ipg(job.resolve(prefix), keys.radius_km)
    if not job.resolve(name).is_file():
        if is_built_in(name):
            return _computed(job, name, keys.band_mhz)
        raise job.error(
            "catalogue",
            f"{job.resolve(name)} does not exist, nor ipg files of that prefix; run its modes job first",
        )
    kind, catalogue = open_with_kind(job.input("catalogue", name))
    if kind != "modes":
        raise job.error("catalogue", f"{name} is a result of kind {kind}; give one of kind modes")
    return catalogue


def _computed(job: JobFile, name: str, band_mhz: list[float] | None) -> ModeCatalogue:
    """A few seconds' work, which one rank does before the tasks begin."""
    from seisbatch.modes.compute import normal_modes

    if not band_mhz or not 0 < band_mhz[-1] <= MOST_COMPUTED_MHZ:
        problem = f"the modes of {name} need a band that ends at or below {MOST_COMPUTED_MHZ:g} mHz"
        raise job.error(
            "band_mhz", f"{problem}; give one, or name the result of a modes job as the catalogue"
        )
    return normal_modes(built_in_model(name), MODE_MARGIN * band_mhz[-1])
