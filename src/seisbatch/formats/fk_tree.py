"""The SAC files of Zhu's fk, as CAP and MTUQ read them: MODEL_DEPTH/DISTANCE.grn.N."""

from collections.abc import Iterator

import numpy as np

from seisbatch.formats.sac import sac_bytes
from seisbatch.waveforms.gather import Gather, oriented_trace

# Each ending with its function and the sign that fk has it with. Some versions of fk put the
# explosion's empty transverse trace in 9, and others in c.
_FILES = {
    "0": ("ZDD", 1), "1": ("RDD", 1), "2": ("TDD", 0),
    "3": ("ZDS", -1), "4": ("RDS", -1), "5": ("TDS", -1),
    "6": ("ZSS", -1), "7": ("RSS", -1), "8": ("TSS", -1),
    "9": ("TEX", 0), "a": ("ZEX", 1), "b": ("REX", 1), "c": ("TEX", 0),
}  # fmt: skip
FUNCTIONS = tuple(name for name, sign in _FILES.values() if sign)


def kilometres(value: float) -> str:
    """As it stands in a name: no decimals that are not needed."""
    return np.format_float_positional(value + 0.0, precision=6, trim="-")


def fk_files(gather: Gather, takeoff_angles: tuple[float, float]) -> Iterator[tuple[str, bytes]]:
    """Names and contents, from velocities. The angles of the first P and S are in degrees from down."""
    traces, (p, sv, sh) = {trace.name: trace for trace in gather.traces}, gather.ray.arrivals_s
    picks: dict[str, float | str] = {
        "t1": p,
        "kt1": "P",
        "t2": float(np.fmin(sv, sh)),
        "kt2": "S",
        "t0": np.nan,
        "kt0": "-12345",
    }
    picks |= {"user1": takeoff_angles[0], "user2": takeoff_angles[1]}
    for ending, (name, sign) in _FILES.items():
        trace = traces[name if sign else "ZDD"]
        signed = oriented_trace(name, sign * trace.samples, trace.dt_s, trace.start)
        yield (
            f"{kilometres(gather.ray.distance_km)}.grn.{ending}",
            sac_bytes(gather, signed, text=False, **picks),
        )
