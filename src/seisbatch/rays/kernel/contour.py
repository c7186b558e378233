"""Points on a Cagniard contour, where the time p r + Σ h η(p) is real (de Hoop 1960).

Slowness and time are counted from the geometrical arrival, so that grazing rays lose no digits.
"""

from typing import Any

from seisbatch.compiled import LANES, lanes
from seisbatch.compiled.complex_lanes import (
    COMPLEX,
    Complex,
    make_complex,
    reciprocal,
    root,
    squared_modulus,
)
from seisbatch.compiled.lanes import Real, any_below, broadcast, if_below, inlined, larger, loader, store
from seisbatch.rays.kernel.layout import Bundles, Layers

_load = loader(COMPLEX)
_ABOVE_THE_CUT = 1e-30
_MOST_STEPS = 60


@inlined
def get(row: Any, slot: int) -> Complex:
    return _load(row, 2 * LANES * slot)


@inlined
def put(row: Any, slot: int, value: Complex) -> None:
    store(row, 2 * LANES * slot, value)


@inlined
def constant(value: float) -> Complex:
    return make_complex(broadcast(value), broadcast(0.0))


@inlined
def gap(slowness: float, saddle: Any) -> float:
    """slowness − p₀. A saddle is p₀, the least slowness on the path, and the gap between those two."""
    return (slowness - saddle[1]) + saddle[2]


@inlined
def vertical_slowness(slowness: float, saddle: Any, offset: Complex) -> Complex:
    return root((gap(slowness, saddle) - offset) * ((slowness + saddle[0]) + offset))


@inlined
def _delay(layers: Layers, bundles: Bundles, bundle: int, saddle: Any, offset: Complex) -> tuple[Any, Any]:
    """The time after the geometrical arrival, and its slope with p."""
    p = saddle[0] + offset
    curvature, slope = constant(0.0), constant(0.0)
    for leg in range(bundles.legs.starts[bundle], bundles.legs.starts[bundle + 1]):
        slowness = layers.slowness[bundles.legs.items[leg]]
        at_saddle = lanes.root(gap(slowness, saddle) * (slowness + saddle[0]))
        eta = vertical_slowness(slowness, saddle, offset)
        both = at_saddle + eta
        share = (bundles.heights[leg] * slowness * slowness / at_saddle) * reciprocal(
            eta * both * (saddle[0] * eta + at_saddle * p)
        )
        curvature, slope = curvature + share * eta, slope + share * both
    common = -(offset * (saddle[0] + p))
    return common * offset * curvature, common * slope


@inlined
def _guess(
    layers: Layers, bundles: Bundles, bundle: int, saddle: Any, distance: float, delay: Real, early: bool
) -> Complex:
    """Right in a uniform medium, and in any both near the saddle and far from it."""
    height, curvature = 0.0, 0.0
    for leg in range(bundles.legs.starts[bundle], bundles.legs.starts[bundle + 1]):
        slowness = layers.slowness[bundles.legs.items[leg]]
        square = gap(slowness, saddle) * (slowness + saddle[0])
        height += bundles.heights[leg]
        curvature += 0.5 * bundles.heights[leg] * slowness * slowness / (square * lanes.root(square))
    if early:
        return make_complex(delay / distance - lanes.sqrt(delay / -curvature), broadcast(_ABOVE_THE_CUT))
    scaled = delay / (distance * distance + height * height)
    rise = height * scaled
    return make_complex(distance * scaled, lanes.sqrt(delay / curvature + rise * rise))


@inlined
def locate(
    layers: Layers, bundles: Bundles, bundle: int, saddle: Any, distance: float, delay: Real, early: bool
) -> tuple[Complex, Complex]:
    """p − p₀ and dp/dt at these delays, by Newton's method. `early` ones are on the real axis, before p₀."""
    offset = _guess(layers, bundles, bundle, saddle, distance, delay, early)
    least = gap(layers.slowness[bundles.branches.items[bundles.branches.starts[bundle]]], saddle)
    rate = constant(0.0)
    for _ in range(_MOST_STEPS):
        if early:  # Time is concave there, so from below the root is approached steadily.
            offset = make_complex(larger(offset.real, least), broadcast(_ABOVE_THE_CUT))
        reached, slope = _delay(layers, bundles, bundle, saddle, offset)
        rate = reciprocal(slope)
        step = (delay - reached) * rate
        if not any_below(1e-22 * squared_modulus(offset), squared_modulus(step)):
            break
        moved = offset + step
        # The contour lies in the first quadrant; outside it are the roots of other sheets.
        offset = make_complex(
            if_below(moved.real, -saddle[0], 0.5 * (offset.real - saddle[0]), moved.real),
            if_below(moved.imag, 0.01 * offset.imag, 0.01 * offset.imag, moved.imag),
        )
    return make_complex(offset.real, larger(offset.imag, _ABOVE_THE_CUT)), rate
