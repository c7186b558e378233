"""Body waves and their inversion, for Python programs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError
from seisbatch.source.forward import Forward, Surroundings
from seisbatch.source.inversion import Inversion
from seisbatch.source.mantle import RECEIVER
from seisbatch.source.records import BodyWave
from seisbatch.source.region import HALF_SPACE, SourceRegion
from seisbatch.source.settings import Settings, medium_of
from seisbatch.source.solution import Hypocentre, SourceSolution
from seisbatch.source.subevents import Rupture, SubEvent


def body_wave_synthetics(
    subevents: SubEvent | Sequence[SubEvent],
    records: Sequence[BodyWave],
    model: LayeredModel = HALF_SPACE,
    *,
    receiver: Sequence[float] = RECEIVER,
    rupture: Rupture | None = None,
) -> list[BodyWave]:
    """The records with their samples replaced by what these sources would give, through each `response`.

    Args:
        model: The source region: solid layers, with or without water on top.
        receiver: Vp and Vs in km/s and the density in g/cm³, beneath every station.
    """
    sources = [subevents] if isinstance(subevents, SubEvent) else list(subevents)
    if not sources or not len(records):
        raise FieldError("records" if sources else "subevents", "there are none; give at least one")
    surroundings = Surroundings(SourceRegion(model), medium_of(receiver), rupture)
    traces = Forward(records, surroundings, sources[0].depth_km).synthetics(sources)
    return [
        replace(record, samples=trace[: len(record.samples)])
        for record, trace in zip(records, traces, strict=True)
    ]


def invert_source(
    records: Sequence[BodyWave], hypocentre: Hypocentre | None = None, **settings: Any
) -> SourceSolution:
    """The source of one earthquake. `settings` are the keys of a `source` job; docs/source.md lists them.

    The hypocentre's depth and magnitude only say where the search begins.
    """
    inversion = Inversion(records, Settings(**settings), hypocentre or Hypocentre())
    inversion.settings.require_named((record.station, record.phase) for record in records)
    scan = inversion.at_depths(inversion.depths_km)
    return inversion.solution(scan, inversion.resampled(np.arange(inversion.settings.bootstrap)))
