"""The first arrivals that head a library's traces."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.arrivals import crossed, first_rays
from seisbatch.earth.flattening import FlatStack
from seisbatch.earth.layered import layer_at
from seisbatch.earth.slowness import SH, SV, P, crossings, slownesses


def arrival_times(stack: FlatStack, source: float, receiver: float, distances: Floats) -> Floats:
    """[distance, 3]: the first P, SV and SH at the tabulated speeds; NaN for one that does not exist."""

    def times(wave: int) -> Floats:
        if is_barred(stack, wave, source, receiver):
            return np.full(len(distances), np.nan)
        return first_rays(stack.interfaces, slownesses(stack, wave), source, receiver, distances).time_s

    sv = times(SV)
    alike = stack.model.isotropic and not stack.model.fluid.any()
    return np.column_stack([times(P), sv, sv if alike else times(SH)])


def is_barred(stack: FlatStack, wave: int, source: float, receiver: float) -> bool:
    """SV crosses a fluid as sound. SH does not, and a source in a fluid sends out neither."""
    fluid, ends = stack.model.fluid, layer_at(stack.interfaces, [source, receiver])
    return bool(fluid[ends.min() : ends.max() + 1].any() if wave == SH else wave == SV and fluid[ends[0]])


def takeoff_angles(stack: FlatStack, source: float, receiver: float, distances: Floats) -> Floats:
    """[distance, 2]: of the first P and SV, in degrees from down, by the gradient of their times."""
    step = 1e-6 * (abs(source - receiver) + distances.max())
    here, farther, deeper = (
        arrival_times(stack, source + down, receiver, distances + out)[:, :2]
        for down, out in ((step, 0), (step, step), (2 * step, 0))
    )
    return np.degrees(np.arctan2(farther - here, here - deeper))


def vertical_delay(stack: FlatStack, wave: int, depth: float, other_depth: float, p: Floats) -> Floats:
    """τ(p) between two depths, of qP (0), qSV (1) or SH (2). A layer in which it fades adds nothing."""
    return crossings(slownesses(stack, wave), p)[0] @ crossed(stack.interfaces, depth, other_depth)
