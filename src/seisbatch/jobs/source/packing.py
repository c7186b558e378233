"""A solution as named arrays, for checkpoints and for the result. docs/source.md describes them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.batch.work import Arrays
from seisbatch.earth.layered import LayeredModel
from seisbatch.source.records import BodyWave
from seisbatch.source.solution import DepthScan, Hypocentre, RecordFit, SourceSolution
from seisbatch.source.subevents import Rupture, SubEvent
from seisbatch.waveforms.instruments import PolesZeros, Response, SampledResponse

_SUBEVENT = ("mechanism", "depth_km", "moment_nm", "half_width_s", "delay_s", "offset_km", "offset_azimuth")
_RECORD = (
    "station", "phase", "distance_deg", "azimuth", "dt_s", "start_s", "picked",
    "tstar_s", "weight", "slowness_s_km",
)  # fmt: skip
_FIT = ("status", "weight", "shift_s")


def packed_errors(scan: DepthScan, bootstrap: Floats) -> dict[str, Array]:
    """The arrays to which every piece of an event adds rows."""
    return {f"depth_scan/{name}": values for name, values in scan._asdict().items()} | {
        "bootstrap": bootstrap
    }


def joined(first: Arrays, rest: Sequence[Arrays]) -> Arrays:
    return {
        **first,
        **{name: np.concatenate([each[name] for each in (first, *rest)]) for name in (rest or [{}])[0]},
    }


def packed(solution: SourceSolution) -> dict[str, Array]:
    fits, records = solution.fits, [fit.record for fit in solution.fits]
    responses = [record.response for record in records]
    sampled = [each if isinstance(each, SampledResponse) else None for each in responses]
    analogue = [each.analogue if isinstance(each, SampledResponse) else each for each in responses]
    return {
        "misfit": np.array(solution.misfit),
        "standard_errors": solution.standard_errors,
        **packed_errors(solution.depth_scan, solution.bootstrap),
        **_columns("subevents", solution.subevents, _SUBEVENT),
        "subevents/time_function": _padded(source.time_function for source in solution.subevents),
        **_columns("records", records, _RECORD),
        "records/samples": _padded(record.samples for record in records),
        **_columns("fits", fits, _FIT),
        "fits/synthetic": _padded(fit.synthetic for fit in fits),
        **_columns("responses", analogue, ["constant"]),
        "responses/zeros": _padded(each.zeros for each in analogue),
        "responses/poles": _padded(each.poles for each in analogue),
        "responses/samples": _padded(each.samples if each else () for each in sampled),
        "responses/dt_s": np.array([each.dt_s if each else np.nan for each in sampled]),
    }


def unpacked(
    arrays: Arrays, hypocentre: Hypocentre, model: LayeredModel, rupture: Rupture | None
) -> SourceSolution:
    def rows(group: str, names: Iterable[str], *ragged: str) -> list[dict[str, Any]]:
        columns = {name: arrays[f"{group}/{name}"].tolist() for name in names}
        columns |= {name: [row[~np.isnan(row)] for row in arrays[f"{group}/{name}"]] for name in ragged}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    responses = (
        _response(**row) for row in rows("responses", ("constant", "dt_s"), "zeros", "poles", "samples")
    )
    parts = zip(rows("records", _RECORD, "samples"), responses, rows("fits", _FIT, "synthetic"), strict=True)
    return SourceSolution(
        hypocentre,
        model,
        rupture,
        tuple(SubEvent(**row) for row in rows("subevents", _SUBEVENT, "time_function")),
        tuple(RecordFit(BodyWave(**record, response=response), **fit) for record, response, fit in parts),
        float(arrays["misfit"]),
        arrays["standard_errors"],
        DepthScan(*(arrays[f"depth_scan/{name}"] for name in DepthScan._fields)),
        arrays["bootstrap"],
    )


def _columns(group: str, owners: Sequence[object], names: Iterable[str]) -> dict[str, Array]:
    return {f"{group}/{name}": np.array([getattr(owner, name) for owner in owners]) for name in names}


def _padded(rows: Iterable[Any]) -> Array:
    """With NaN after the shorter rows."""
    arrays = [1.0 * np.asarray(row) for row in rows]
    width = max(map(len, arrays))
    return np.array([np.append(row, np.full(width - len(row), np.nan)) for row in arrays])


def _response(constant: float, dt_s: float, zeros: Array, poles: Array, samples: Floats) -> Response:
    analogue = PolesZeros(tuple(zeros.tolist()), tuple(poles.tolist()), constant)
    return SampledResponse(samples, dt_s, analogue) if len(samples) else analogue
