"""hpulse96: from the spectra in hspec96.grn to file96 traces on standard output."""

import sys
from collections.abc import Iterator

from seisbatch.formats.file96 import write_file96
from seisbatch.formats.hspec96_dat import CONTROL_PATH, PLANE_WAVE_PATH
from seisbatch.formats.hspec96_grn import GRN_PATH, GrnFile
from seisbatch.formats.text import require_output
from seisbatch.legacy.flags import Options
from seisbatch.legacy.pulse_flags import PULSE_FLAGS, choose_pulse
from seisbatch.legacy.staleness import warn_if_stale
from seisbatch.waveforms.gather import Gather, oriented_trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.pulses import Synthesis

FLAGS = PULSE_FLAGS


def main(options: Options) -> None:
    require_output(GRN_PATH, "hspec96")
    warn_if_stale(GRN_PATH, CONTROL_PATH, PLANE_WAVE_PATH)
    with GRN_PATH.open("rb") as stream:
        write_file96(sys.stdout.buffer, _gathers(GrnFile(GRN_PATH, stream), options))


def _gathers(grn: GrnFile, options: Options) -> Iterator[Gather]:
    pulse = choose_pulse(options, grn.dt_s, grn.npts)
    motion = Synthesis(pulse.rate, grn.dt_s, grn.damping, pulse.source_derivatives + pulse.motion_derivatives)
    # CPS stores stress divided by ω², and -D, -V and -A do not apply to it.
    pressure = Synthesis(-pulse.rate, grn.dt_s, grn.damping, pulse.source_derivatives + 2)
    note = f"{grn.program:<8} ; hpulse96 {' '.join(options.words)}"
    for block in grn:
        start = Instant(second=block.start_s - pulse.advance_s)
        samples = motion(block.spectra)
        if in_fluid := [i for i, name in enumerate(block.functions) if name.startswith("P")]:
            samples[in_fluid] = pressure(block.spectra[in_fluid])
        traces = tuple(
            oriented_trace(*named, grn.dt_s, start) for named in zip(block.functions, samples, strict=True)
        )
        yield Gather(block.ray, traces, pulse.units, grn.model_name, note)
