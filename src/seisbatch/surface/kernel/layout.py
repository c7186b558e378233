"""The arrays that Python and the kernels share. Importing this does not load numba."""

from typing import NamedTuple

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES

THICKNESS, DENSITY, A, C, F, L = range(6)
"""The first axis of a stack's `columns`, and of its partials. For Love waves, A holds N."""

COEFFICIENTS = 2 * LANES
TABLE_DOUBLES = COEFFICIENTS + 6 * LANES
"""A layer's row of the table has the coefficients that `media` makes, and then room for its slicing."""

SAMPLE_FIELDS = 6
PERIODS_AT_A_TIME = 64
MOST_DOUBLINGS = 64
NODE_DOUBLES = 20 * LANES
SPARE_DOUBLES = (4 * MOST_DOUBLINGS + 16) * LANES

GROUP_VELOCITY, I0, I1, I2, I3, SPEED_CHANGE, SPEED_LOSS, ELLIPTICITY, TOP_MOTION, IMBALANCE = range(10)
"""The first axis of `Shapes.summary`. IMBALANCE is between kinetic and strain energy, and relative."""
SUMMARY_FIELDS = 10


class Limits(NamedTuple):
    """Of any value in a model, of Vs over Vp, and of periods."""

    largest: float
    stable_ratio: float
    shortest_period_s: float
    longest_period_s: float


class Shapes(NamedTuple):
    """What `describe_modes` reads besides the stack, and what it fills. An array that is not wanted is empty.

    Attributes:
        owners: For each layer, that of the model from which it was cut.
        nodes: The layers at whose tops the fields are wanted.
        speed_changes: [model, period, owner, 4]: real and imaginary δVp/Vp, then δVs/Vs.
        summary: [SUMMARY_FIELDS, model, mode, period].
        fields: [4, model, mode, period, node]: UR, TR, UZ and TZ, or UT and TT.
        partials: [6, model, mode, period, owner]: of the phase velocity, by each column with the rest fixed.
    """

    owners: Integers
    nodes: Integers
    speed_changes: Floats
    summary: Floats
    fields: Floats
    partials: Floats
