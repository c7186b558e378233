"""The windows of a distance file, and file96 traces in them.

Each is computed with half its length to spare on either side, so that nothing wraps round into it and a pulse
that began before it is whole.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array
from seisbatch.formats.file96 import GREEN_SLOTS, Block, Layout, component_code
from seisbatch.formats.hspec96_dat import EARTHQUAKE_AND_EXPLOSION, EXPLOSION_AND_FORCES
from seisbatch.formats.ray_lists import Receiver
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pulse_flags import PULSE_FLAGS, choose_pulse
from seisbatch.waveforms.gather import KM_PER_DEGREE, Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.pulses import Synthesis
from seisbatch.waveforms.survey import Survey

FUNCTION_FLAGS = (
    Flag("-ALL", "all Green's functions (default)"),
    Flag("-EQEX -EQ", "those of earthquakes and explosions"),
    Flag("-EXF -EX", "those of explosions and forces"),
)
TRACE_FLAGS = (*PULSE_FLAGS, Flag("-v", "report each distance on standard error"))

_FUNCTION_SETS = {"-ALL": FUNCTIONS, "-EQEX": EARTHQUAKE_AND_EXPLOSION, "-EXF": EXPLOSION_AND_FORCES}
_DAMPING = 6.0
_CAPACITY = 16


def chosen_functions(options: Options) -> tuple[str, ...]:
    return _FUNCTION_SETS[options.last(*_FUNCTION_SETS) or "-ALL"]


def padded_surveys(
    receivers: Sequence[Receiver],
    distances_km: Array,
    starts_s: Array,
    source_km: float,
    receiver_km: ArrayLike = 0.0,
) -> Iterator[tuple[list[int], Survey]]:
    """The rows that have the same sampling, and their survey."""
    alike = defaultdict(list)
    for row, receiver in enumerate(receivers):
        alike[receiver.dt_s, receiver.npts].append(row)
    for (dt, npts), rows in alike.items():
        yield (
            rows,
            Survey(
                source_depths_km=source_km,
                receiver_depths_km=receiver_km,
                distances_km=distances_km[rows],
                dt_s=dt,
                npts=2 * npts,
                start_s=starts_s[rows] - npts // 2 * dt,
                damping=_DAMPING,
            ),
        )


class Writer:
    """Makes file96 blocks from the spectra of padded surveys. All pulses are checked before the first."""

    def __init__(
        self,
        options: Options,
        receivers: Sequence[Receiver],
        functions: Sequence[str],
        model_name: str,
        note: str,
    ) -> None:
        self.functions, self.model_name, self.note = functions, model_name, " ".join([note, *options.words])
        self.verbose = "-v" in options
        self.pulses = {
            each[1:3]: choose_pulse(options, *each[1:3]) for each in {r[1:3]: r for r in receivers}.values()
        }

    def block(self, receiver: Receiver, start_s: float, ray: Ray, spectra: Array) -> Block:
        """`spectra` are those of all 15 functions."""
        dt, npts = receiver.dt_s, receiver.npts
        pulse = self.pulses[dt, npts]
        order = pulse.source_derivatives + pulse.motion_derivatives
        samples = Synthesis(np.pad(pulse.rate, (0, npts)), dt, _DAMPING, order)(spectra)[:, npts // 2 :][
            :, :npts
        ]
        start = Instant(second=start_s - pulse.advance_s)
        traces = tuple(
            oriented_trace(name, samples[FUNCTIONS.index(name)], dt, start) for name in self.functions
        )
        if self.verbose:
            peak = max(abs(trace.samples).max() for trace in traces)
            print(
                f"{ray.distance_km:g} km: {npts} samples from {start.second:g} s, peak {peak:.4g}",
                file=sys.stderr,
            )
        codes = tuple(component_code(name) * (name in self.functions) for name in GREEN_SLOTS)
        gather = Gather(ray, traces, pulse.units, self.model_name, self.note, station=f"GRN{_CAPACITY}")
        return Block(gather, Layout(_CAPACITY, codes, ray.distance_km / KM_PER_DEGREE))
