"""Seismograms in memory."""

from collections.abc import Sequence

import numpy as np

from seisbatch.machine import require_memory
from seisbatch.modes.catalogue import ModeCatalogue
from seisbatch.modes.recording import Recording, band_filter, chosen_components
from seisbatch.modes.summation import Summation
from seisbatch.waveforms.pulses import Quantity
from seisbatch.waveforms.seismograms import Seismograms
from seisbatch.waveforms.sites import Earthquake, Station


def mode_seismograms(
    catalogue: ModeCatalogue,
    sources: Sequence[Earthquake],
    receivers: Sequence[Station],
    dt_s: float,
    npts: int,
    *,
    start_s: float = 0.0,
    band_mhz: Sequence[float] | None = None,
    quantity: Quantity = "velocity",
    components: str | None = None,
    stack: bool = False,
    geocentric: bool = True,
    nmin: int = 0,
    nmax: int | None = None,
    gravity_terms: bool = False,
) -> Seismograms:
    """The motion that earthquakes cause, as a sum of a catalogue's modes.

    Args:
        start_s: The time of the first sample after each origin time.
        band_mhz: Four corners of a zero-phase filter with cosine tapers. By default, a low-pass filter as
            high as the catalogue and the sampling allow.
        components: "ZRT", which is the default for sources that are not stacked, or "ZNE".
        stack: Whether to add all sources up, with times counted from the earliest origin time.
        geocentric: Whether latitudes are geographic ones on the Earth, to be made geocentric.
        nmin, nmax: The overtones to sum, ends included.
        gravity_terms: Whether to add the free-air, tilt and potential terms that a seismometer feels.
    """
    recording = Recording(
        dt_s,
        npts,
        band_filter([catalogue], dt_s, band_mhz),
        start_s,
        quantity,
        chosen_components(components, stack=stack),
        stack,
        geocentric,
        nmin,
        nmax,
        gravity_terms,
    )
    summation = Summation([catalogue], sources, receivers, recording)
    require_memory(
        summation.memory_bytes + 4.0 * np.prod(summation.shape), "these seismograms", "run them as a job"
    )
    traces, blocks = np.zeros(summation.shape, np.float32), summation.receiver_blocks()
    for index, source in enumerate(summation.sources):
        for block in blocks:
            traces[0 if stack else index, block] += summation.traces(source, block)
    return summation.result(traces)
