"""How a sum of modes is sampled and filtered."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from seisbatch.arrays import finite_vector, require_choice, require_positive
from seisbatch.errors import FieldError
from seisbatch.modes.catalogue import ModeCatalogue
from seisbatch.waveforms.pulses import Quantity
from seisbatch.waveforms.wavelets import Wavelet, ZeroPhaseFilter

Components = Literal["zrt", "zne"]
MAX_SAMPLES = 10_000_000
MODE_MARGIN = 1.2
"""Modes fade out between the wavelet's highest frequency and this many times that."""
_FLAT_SHARE = 0.8  # of the default band


@dataclass(frozen=True)
class Recording:
    """The arguments of `mode_seismograms` that say how the motion is recorded, checked.

    `splined` interpolates eigenfunctions as nms does.
    """

    dt_s: float
    npts: int
    wavelet: Wavelet
    start_s: float = 0.0
    quantity: Quantity = "velocity"
    components: Components = "zrt"
    stack: bool = False
    geocentric: bool = True
    nmin: int = 0
    nmax: int | None = None
    gravity_terms: bool = False
    splined: bool = False

    def __post_init__(self) -> None:
        require_positive("dt_s", self.dt_s)
        if not 2 <= self.npts <= MAX_SAMPLES or not isinstance(self.npts, int | np.integer):
            raise FieldError(
                "npts", f"{self.npts} cannot be used; give a whole number from 2 to {MAX_SAMPLES:,}"
            )
        if not abs(self.start_s) <= MAX_SAMPLES * self.dt_s:
            raise FieldError(
                "start_s", f"{self.start_s:g} cannot be used; give a time nearer to the origin time"
            )
        require_choice("quantity", self.quantity, get_args(Quantity))
        require_choice("components", self.components, get_args(Components))
        if self.stack and self.components == "zrt":
            raise FieldError("components", "stacked sources have no one radial direction; choose ZNE")
        if self.nmin < 0 or (self.nmax is not None and self.nmax < self.nmin):
            raise FieldError(
                "nmin", f"overtones {self.nmin} to {self.nmax} cannot be used; give 0 <= nmin <= nmax"
            )
        corners = self.wavelet.corners_mhz
        if not (len(corners) == 4 and 0 <= corners[0] <= corners[1] <= corners[2] <= corners[3] > corners[0]):
            raise FieldError(
                "band_mhz", f"the corners {list(corners)} mHz cannot be used; give four, in rising order"
            )
        if corners[3] > 500 / self.dt_s * (1 + 1e-9):
            raise FieldError(
                "dt_s",
                f"a step of {self.dt_s:g} s cannot hold {corners[3]:g} mHz; "
                f"give {500 / corners[3]:.4g} s or less",
            )


def chosen_components(given: str | None, *, stack: bool) -> Any:
    return ("zne" if stack else "zrt") if given is None else given.lower()


def band_filter(
    catalogues: Sequence[ModeCatalogue], dt_s: float, band_mhz: Sequence[float] | None
) -> ZeroPhaseFilter:
    if band_mhz is None:
        require_positive("dt_s", dt_s)
        highest = min(500 / dt_s, *(catalogue.fmax_mhz for catalogue in catalogues)) / MODE_MARGIN
        return ZeroPhaseFilter((0.0, 0.0, _FLAT_SHARE * highest, highest))
    corners = tuple(finite_vector("band_mhz", band_mhz).tolist())
    if len(corners) == 4 and (corners[2] == corners[3] or corners[0] == corners[1] != 0):
        raise FieldError(
            "band_mhz", f"{list(corners)} has a taper of no width, which rings for ever; widen it"
        )
    return ZeroPhaseFilter(corners)
