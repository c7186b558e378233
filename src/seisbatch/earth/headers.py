"""The first arrivals that head a library's traces."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.arrivals import first_arrivals
from seisbatch.earth.flattening import FlatStack
from seisbatch.earth.layered import layer_at

_BARRIER_KM_S = 1e-9  # a speed that keeps SH out of fluids
_RAYS = np.sin(np.linspace(0, np.pi / 2, 2001))  # slownesses, as parts of the greatest


def arrival_times(stack: FlatStack, source: float, receiver: float, distances: Floats) -> Floats:
    """[distance, 3]: the first P, SV and SH at the tabulated speeds; NaN for one that does not exist.

    SV crosses a fluid as sound. SH does not, and a source in a fluid sends out neither.
    """
    fluid, path = stack.model.fluid, (source, receiver, distances)
    if stack.model.isotropic:
        p, sv = (first_arrivals(stack.interfaces, v, *path) for v in (stack.vp, stack.vs + fluid * stack.vp))
        sh = first_arrivals(stack.interfaces, stack.vs + fluid * _BARRIER_KM_S, *path) if fluid.any() else sv
        times = [p, sv, sh]
    else:
        times = [_anisotropic_times(stack, wave, *path) for wave in range(3)]
    table, ends = np.column_stack(times), layer_at(stack.interfaces, [source, receiver])
    if fluid[ends.min() : ends.max() + 1].any():
        table[:, 1 if fluid[ends[0]] else 2 :] = np.nan
    return table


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
    lengths, fluid = _legs(stack, depth, other_depth), stack.model.fluid
    wet, dry = (lengths > 0) & fluid, (lengths > 0) & ~fluid
    in_fluids = _horizontal_speeds(stack, wave)[wet] ** -2 - p[:, None] ** 2
    in_solids = _vertical_squares((stack.love_constants() / stack.psv_density)[:, dry], wave, p)
    return np.sqrt(in_fluids.clip(0)) @ lengths[wet] + np.sqrt(in_solids.clip(0)) @ lengths[dry]


def _anisotropic_times(
    stack: FlatStack, wave: int, source: float, receiver: float, distances: Floats
) -> Floats:
    """A ray takes p x + τ(p), and the direct one the greatest of these."""
    horizontal, interfaces = _horizontal_speeds(stack, wave), stack.interfaces
    crossed = horizontal[_legs(stack, source, receiver) > 0]
    p = _RAYS / (crossed.max(initial=0) or horizontal[layer_at(interfaces, source)])
    delays = vertical_delay(stack, wave, source, receiver, p)
    times = np.array([(p * distance + delays).max() for distance in distances])
    for level, speed in zip(interfaces[1:-1], np.maximum(horizontal[:-1], horizontal[1:]), strict=True):
        lengths = _legs(stack, source, level) + _legs(stack, receiver, level)
        if speed > horizontal[lengths > 0].max(initial=0):
            p = np.array([1 - 1e-6, 1]) / speed
            delays = vertical_delay(stack, wave, source, level, p) + vertical_delay(
                stack, wave, receiver, level, p
            )
            beyond_critical = distances >= (delays[0] - delays[1]) / (p[1] - p[0])
            times = np.where(beyond_critical, np.minimum(times, delays[1] + distances / speed), times)
    return times


def _legs(stack: FlatStack, depth: float, other_depth: float) -> Floats:
    """How much of each layer lies between two depths."""
    faces = np.concatenate([[-np.inf], stack.interfaces[1:-1], [np.inf]])
    return np.diff(faces.clip(min(depth, other_depth), max(depth, other_depth)))


def _horizontal_speeds(stack: FlatStack, wave: int) -> Floats:
    in_solids = np.sqrt(stack.love_constants()[(0, 3, 4)[wave]] / stack.psv_density)
    return np.where(stack.model.fluid, _BARRIER_KM_S if wave == 2 else stack.vp, in_solids)


def _vertical_squares(constants: Floats, wave: int, p: Floats) -> Floats:
    """[p, layer]: the squared vertical slowness, from A, C, F, L, N over the density."""
    a, c, f, rigidity, n = constants
    p2 = p[:, None] ** 2
    if wave == 2:
        return (1 - n * p2) / rigidity
    across, down = (1 - a * p2) / rigidity, (1 - rigidity * p2) / c
    middle = 0.5 * (across + down + (rigidity + f) ** 2 * p2 / (rigidity * c))
    return middle + (1 if wave else -1) * np.sqrt(abs(middle**2 - across * down))
