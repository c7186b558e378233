"""gpulse96: from genray96.grn to file96 traces on standard output."""

import sys

from seisbatch.formats.file96 import write_blocks
from seisbatch.formats.genray96_files import RAY_PATH
from seisbatch.formats.ray_handover import SPECTRA_PATH, read_arrays
from seisbatch.formats.ray_lists import Receiver
from seisbatch.legacy.flags import Options
from seisbatch.legacy.rays.windows import TRACE_FLAGS, Writer
from seisbatch.legacy.staleness import warn_if_stale
from seisbatch.waveforms.gather import Ray

FLAGS = TRACE_FLAGS


def main(options: Options) -> None:
    warn_if_stale(SPECTRA_PATH, RAY_PATH)
    arrays = read_arrays(SPECTRA_PATH, "genray96")
    receivers = [
        Receiver(abs(x), dt, int(npts), *rest) for x, dt, npts, *rest in arrays["receivers"].tolist()
    ]
    writer = Writer(
        options, receivers, arrays["functions"].tolist(), str(arrays["model_name"]), "genray96 ; gpulse96"
    )
    source_km, receiver_km = arrays["depths_km"]
    for row, receiver in enumerate(receivers):
        ray = Ray(receiver.x_km, source_km, receiver_km, source_medium=tuple(arrays["medium"]))
        write_blocks(
            sys.stdout.buffer,
            [writer.block(receiver, receiver.start_s(receiver.x_km), ray, arrays[str(row)])],
        )
