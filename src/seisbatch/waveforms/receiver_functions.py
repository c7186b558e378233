"""Receiver functions, with the motions that they are the ratios of."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from seisbatch.arrays import Floats

if TYPE_CHECKING:
    import obspy

Incidence = Literal["p", "s"]


@dataclass(frozen=True, eq=False)
class ReceiverFunctions:
    """Arrays are [slowness, time], in 1/s. Time 0 is the direct wave's.

    Attributes:
        wave: "p" or "s", which comes up from the half-space.
        traces: Radial over vertical motion for P, and vertical over radial for S. Neither time nor sign is
            reversed, so a rise of speed with depth gives a positive Ps after 0 and a negative Sp before it.
        vertical, radial: Motion up and along the ray, for an incident impulse of unit displacement.
        gaussian: All are filtered by exp(−(π f / gaussian)²).
    """

    wave: Incidence
    slownesses_s_km: Floats
    dt_s: float
    start_s: float
    gaussian: float
    receiver_depth_km: float
    model_name: str
    traces: Floats = field(repr=False)
    vertical: Floats = field(repr=False)
    radial: Floats = field(repr=False)

    def channels(self) -> dict[str, Floats]:
        return {"Rftn": self.traces, "Z": self.vertical, "R": self.radial}

    def to_obspy(self) -> "obspy.Stream":
        """Channels Rftn, Z and R, with the direct wave at 1970-01-01T00:00:00."""
        import obspy

        stats = {"station": "RFTN", "delta": self.dt_s, "starttime": obspy.UTCDateTime(self.start_s)}
        return obspy.Stream(
            [
                obspy.Trace(samples[row].copy(), stats | {"channel": name, "slowness_s_km": slowness})
                for row, slowness in enumerate(self.slownesses_s_km)
                for name, samples in self.channels().items()
            ]
        )
