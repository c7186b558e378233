"""What the kernels are given."""

from typing import NamedTuple

from seisbatch.arrays import Floats

LARGEST_ETA = 4.0
"""Where η = F/(A − 2L) would be larger, attenuation changes F as it would for η = 1."""

NEVER = 1e300
"""The time of a wave that does not exist."""

INVERSE_Q, ASPECT, SHEET, A, C, F, L = range(7)
"""The details of a layer: 1/Q; the horizontal over the vertical speed; 0 if the slowness surface is an
ellipse, else −1 for qP and +1 for qSV; and for those two, the moduli over the density in km²/s²."""


class Slownesses(NamedTuple):
    """The slowness surface of one wave in each layer: all that a ray needs to know of a model.

    Attributes:
        horizontal: In s/km.
        details: [layer, 7], or with no rows if the layers are isotropic and elastic.
    """

    horizontal: Floats
    details: Floats
