"""Waves between two depths: the direct one, and head waves above or below both.

`tops` has one more for the base of the last layer. Ends are the upper and the lower depth, and their layers.
"""

from typing import TypeAlias

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import inlined, root
from seisbatch.earth.kernel.crossing import crossing, inverse_q, is_isotropic
from seisbatch.earth.kernel.layout import NEVER, Slownesses
from seisbatch.earth.kernel.two_point import two_point_ray

Ends: TypeAlias = tuple[float, float, int, int]

DIRECT = -1

_ROUGH = 2e-3  # Newton's last step squares this error, and Fermat's principle squares it again.


@inlined
def thickness(tops: Floats, layer: int, upper: float, lower: float) -> float:
    """How much of a layer lies between two depths."""
    return max(min(tops[layer + 1], lower) - max(tops[layer], upper), 0.0)


@inlined
def head_wave(
    tops: Floats, waves: Slownesses, ends: Ends, carrier: int, latest: float, farthest: float
) -> tuple[float, float, float, float]:
    """The intercept time, the critical distance, t* there, and the depth along which it runs.

    The time is `NEVER` if there is no such wave, or if the first two would pass `latest` or `farthest`.
    """
    upper, lower, first, last = ends
    beneath, p = tops[carrier] >= lower, waves.horizontal[carrier]
    face = tops[carrier] if beneath else tops[carrier + 1]
    if (not beneath and carrier >= first) or tops[carrier] == tops[carrier + 1]:
        return NEVER, 0.0, 0.0, face
    delay, reach, tstar = 0.0, 0.0, 0.0
    # The nearest layer is the likeliest to rule the wave out.
    for step in range(1, (carrier - first if beneath else last - carrier) + 1):
        layer = carrier - step if beneath else carrier + step
        height = thickness(tops, layer, min(upper, face), max(upper, face))
        height += thickness(tops, layer, min(lower, face), max(lower, face))
        if height > 0:
            own = waves.horizontal[layer]
            vertical, tangent = crossing(waves, layer, p, (own - p) * (own + p))
            delay, reach = delay + height * vertical, reach + height * tangent
            tstar += height * (vertical + p * tangent) * inverse_q(waves, layer)
            if own <= p or delay >= latest or reach > farthest:
                return NEVER, 0.0, 0.0, face
    return delay, reach, tstar, face


@inlined
def first_arrival(
    tops: Floats, waves: Slownesses, ends: Ends, distance: float, legs: Floats
) -> tuple[float, float, int]:
    """The time, p, and the layer that carries the wave or `DIRECT`. `legs` is room for each layer."""
    upper, lower, first, last = ends
    if (first == last and is_isotropic(waves, first)) or lower - upper < 1e-12:
        straight = root(distance**2 + (lower - upper) ** 2)
        time, p = (
            waves.horizontal[first] * straight,
            waves.horizontal[first] * distance / max(straight, 1e-12),
        )
    else:
        for layer in range(first, last + 1):
            legs[layer] = thickness(tops, layer, upper, lower)
        time, p, _, _ = two_point_ray(waves, legs, first, last, distance, _ROUGH)
    refractor = DIRECT
    for carrier in range(len(waves.horizontal)):
        run = waves.horizontal[carrier] * distance
        if run < time:
            head = run + head_wave(tops, waves, ends, carrier, time - run, distance)[0]
            if head < time:
                time, p, refractor = head, waves.horizontal[carrier], carrier
    return time, p, refractor


@inlined
def fill_head_waves(tops: Floats, waves: Slownesses, ends: Ends, found: Floats) -> None:
    """`found` is [4, carrier]. In one model, that table serves every distance."""
    for carrier in range(len(waves.horizontal)):
        wave = head_wave(tops, waves, ends, carrier, NEVER, NEVER)
        for row in range(4):
            found[row, carrier] = wave[row]
