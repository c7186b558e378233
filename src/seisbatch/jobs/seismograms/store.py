"""The HDF5 layout of seismograms."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import h5py
import numpy as np

from seisbatch.batch.results import require_version
from seisbatch.modes.summation import Summation
from seisbatch.waveforms.seismograms import Seismograms
from seisbatch.waveforms.sites import Earthquake, Station

FORMAT_VERSION = 1

LAYOUT = """
- @dt_s @start_s @components @quantity @geocentric @band_mhz @gravity_terms: The job's keys
- @stacked @overtones: Its `stack`; and its `nmin` and `nmax`, with −1 for no limit
- @surface_km: The planet's radius
- traces [source, receiver, 3, time]: In the unit of the quantity. A stack has one source
- times_s [time]: After the origin time
- sources/: Each is an `Earthquake`
  - name [source]: As its file has it
  - latitude longitude depth_km [source]: The centroid
  - moment_tensor_rtp_nm [source, 6]: rr, tt, pp, rt, rp and tp in N m
  - origin_time [source]: Seconds after 1970, or NaN
  - delay_s half_duration_s [source]: The centroid's time after that, and half the base of the moment rate
- receivers/: Each is a `Station`
  - network name [receiver]: The first may be empty
  - latitude longitude depth_km [receiver]: Its place
"""

_ATTRIBUTES = ("dt_s", "start_s", "components", "quantity", "stacked", "geocentric", "surface_km")
_TEXT = ("name", "network")


def lay_out(file: Any, summation: Summation) -> Any:
    """Write all but the traces, and return their dataset for the tasks to fill."""
    traces = file.create_dataset("traces", summation.shape, np.float32)
    result, recording = summation.result(traces), summation.recording
    traces.attrs["units"] = result.units
    file.attrs.update(
        {name: getattr(result, name) for name in _ATTRIBUTES},
        band_mhz=recording.wavelet.corners_mhz,
        overtones=(recording.nmin, -1 if recording.nmax is None else min(recording.nmax, 2**62)),
        gravity_terms=recording.gravity_terms,
    )
    _write_sites(file.create_group("sources"), result.sources)
    _write_sites(file.create_group("receivers"), result.receivers)
    times = file.create_dataset("times_s", data=result.start_s + result.dt_s * np.arange(recording.npts))
    times.attrs["units"] = "s"
    for axis, name in ((1, "receivers/name"), (3, "times_s")):
        file[name].make_scale(name)
        traces.dims[axis].attach_scale(file[name])
    return traces


def _write_sites(group: Any, sites: Sequence[Earthquake | Station]) -> None:
    for field in fields(sites[0]):
        kind = h5py.string_dtype() if field.name in _TEXT else float
        group.create_dataset(field.name, data=np.array([getattr(site, field.name) for site in sites], kind))


def _read_sites(group: Any, kind: type) -> tuple[Any, ...]:
    columns = {name: (group[name].asstr() if name in _TEXT else group[name])[()].tolist() for name in group}
    return tuple(kind(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))


def read(file: Any) -> Seismograms:
    require_version(file, FORMAT_VERSION)
    sites = _read_sites(file["sources"], Earthquake), _read_sites(file["receivers"], Station)
    return Seismograms(
        file["traces"], *sites, **{name: np.array(file.attrs[name]).item() for name in _ATTRIBUTES}
    )
