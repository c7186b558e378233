"""Rays between straight facets and through linear gradients, where they are arcs of circles.

A ray's signature is the facets that it meets and its caustics, or how it is lost. Between rays of one
signature the end moves steadily along the surface. So a fan is split wherever the signature changes, however
narrow the branch, and each piece then holds one ray for every receiver between its ends.
"""

import math
from typing import Any

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled.lanes import inlined, root
from seisbatch.rays.kernel.layout import LEG_COLUMNS, Facets

# A take-off runs from 0 to 4 round the circle. It starts at an odd angle, where no ray of a tidy model lies.
_START_ACROSS, _START_DOWN = math.sin(0.1), math.cos(0.1)
_FAN = 1024
_NARROWEST = 1e-13
_TOUCHING_KM = 1e-9
_LOST = 1e300


@inlined
def _direction(takeoff: float) -> tuple[float, float, float]:
    """Across and down, and the radians for each unit of take-off."""
    quarter = min(int(takeoff), 3)
    t = takeoff - quarter
    scale = 1.0 / (1.0 + t * t)
    cos, sin = (1.0 - t * t) * scale, 2.0 * t * scale
    across, down = _START_ACROSS * cos + _START_DOWN * sin, _START_DOWN * cos - _START_ACROSS * sin
    for _ in range(quarter):
        across, down = down, -across
    return across, down, 2.0 * scale


@inlined
def _facet_at(facets: Facets, interface: int, x: float) -> int:
    low, high = facets.starts[interface], facets.starts[interface + 1] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if facets.x[middle] <= x else (low, middle)
    return low


@inlined
def _crossing(facets: Facets, facet: int, outward: float, ray: Any, curvature: float) -> float:
    """The length of the two tangents of the arc that leaves the layer through the facet's line."""
    x, z, across, down = ray
    run, drop = facets.x[facet + 1] - facets.x[facet], facets.z[facet + 1] - facets.z[facet]
    constant = run * (z - facets.z[facet]) - drop * (x - facets.x[facet])
    linear = run * down - drop * across
    square = curvature * (0.25 * curvature * constant - 0.5 * (run * across + drop * down))
    discriminant = linear * linear - 4.0 * square * constant
    if discriminant <= 0 or (square == 0 and outward * linear <= 0):
        return _LOST
    slope = outward * root(discriminant)
    return -2.0 * constant / (linear + slope) if outward * linear > 0 else (slope - linear) / (2.0 * square)


@inlined
def _next_hit(facets: Facets, layer: int, ray: Any, curvature: float) -> tuple[int, float]:
    """The first facet through which the ray leaves the layer, and its `_crossing`.

    A leg never turns back in x, so facets are tried in its direction, first on the side that it heads for.
    """
    x, _, across, down = ray
    best, least, step, farthest = -1, _LOST, 1 if across > 0 else -1, _LOST
    for turn in range(2):
        side = turn ^ int(down > 0)
        facet = _facet_at(facets, layer + side, x - step * _TOUCHING_KM)
        while facets.starts[layer + side] <= facet < facets.starts[layer + side + 1] - 1:
            if step * facets.x[facet + (step < 0)] > farthest + _TOUCHING_KM:
                break
            t = _crossing(facets, facet, 2.0 * side - 1.0, ray, curvature)
            if -_TOUCHING_KM < t < least:
                half_turn = 0.5 * curvature * t
                reached = x + t * (across + half_turn * down) / (1.0 + half_turn * half_turn)
                if facets.x[facet] - _TOUCHING_KM <= reached <= facets.x[facet + 1] + _TOUCHING_KM:
                    best, least, farthest = facet, t, step * reached
            facet += step
    return best, least


@inlined
def _bending(gradient: float, speed: float, across: float, tangent_z: float, sin: float, cos: float) -> float:
    """What a gradient adds to the change of the slowness along a facet, for each km along it."""
    return -gradient / (speed * speed) * sin * (tangent_z - cos * across)


@inlined
def _trace(facets: Facets, media: Integers, source: Floats, takeoff: float, legs: Floats) -> tuple[Any, ...]:
    """The signature, the x of the end, and its slope with the take-off. `legs` gets the columns of `layout`.

    The tube's width q and the slowness w across it follow Červený (2001, section 4.13).
    """
    across, down, radians = _direction(takeoff)
    x, z = source[0], source[1]
    speed = facets.speeds[media[0], 0] + facets.speeds[media[0], 1] * z
    q, w, swept, caustics, signature = 0.0, 1.0 / speed, 0.0, 0, 0
    for leg in range(len(media)):
        layer, gradient = media[leg] >> 1, facets.speeds[media[leg], 1]
        curvature = gradient * across / speed
        facet, t = _next_hit(facets, layer, (x, z, across, down), curvature)
        signature = signature * 1000003 + facet + 2
        if facet < 0:
            break
        half_turn, start = 0.5 * curvature * t, (across, down)
        scale = 1.0 / (1.0 + half_turn * half_turn)
        x, z = x + t * scale * (across + half_turn * down), z + t * scale * (down - half_turn * across)
        cos, sin = 2.0 * scale - 1.0, 2.0 * half_turn * scale
        across, down = cos * across + sin * down, cos * down - sin * across
        before, speed = speed, facets.speeds[media[leg], 0] + gradient * z
        sweep = 0.5 * t * (before + speed)
        caustics += q * (q + w * sweep) < 0
        q, swept = q + w * sweep, swept + sweep

        run, drop = facets.x[facet + 1] - facets.x[facet], facets.z[facet + 1] - facets.z[facet]
        length, at_base = root(run * run + drop * drop), int(facet >= facets.starts[layer + 1])
        run, drop = run / length, drop / length
        row = x, z, across, down, start[0], start[1], run, drop, 1.0 * at_base, q, swept, 1.0 * caustics
        for column in range(LEG_COLUMNS):
            legs[leg, column] = row[column]
        sin, cos = across * run + down * drop, down * run - across * drop
        shift = q / cos
        if leg == len(media) - 1:
            if layer + at_base == 0:
                return signature * 1000003 + caustics, x, shift * run * radians
            break

        onward = media[leg + 1] >> 1
        reflected = onward == layer and facets.reflects[layer + at_base]
        if not reflected and onward != layer + 2 * at_base - 1:
            break
        along = w * cos + shift * _bending(gradient, speed, across, drop, sin, cos)
        gradient = facets.speeds[media[leg + 1], 1]
        before, speed = speed, facets.speeds[media[leg + 1], 0] + gradient * z
        sin = sin * speed / before
        if abs(sin) >= 1:
            return signature * 1000003 - 1 - (sin > 0), _LOST, 0.0
        cos = root((1.0 - sin) * (1.0 + sin)) * (1.0 if (at_base == 1) != reflected else -1.0)
        across, down = sin * run - cos * drop, sin * drop + cos * run
        q, w = shift * cos, (along - shift * _bending(gradient, speed, across, drop, sin, cos)) / cos
    return signature, _LOST, 0.0


@inlined
def _aim(
    ray: Any, target: float, low: float, high: float, at_low: float, at_high: float
) -> tuple[float, float]:
    """The take-off that reaches the target, and its miss: Newton's method, kept inside the bracket."""
    facets, media, source, legs = ray
    takeoff, miss = low + (high - low) * min(max((target - at_low) / (at_high - at_low), 0.0), 1.0), _LOST
    for attempt in range(100):
        _, reached, slope = _trace(facets, media, source, takeoff, legs)
        miss = reached - target
        if abs(miss) < 0.1 * _TOUCHING_KM or high - low < 1e-15:
            break
        if (miss > 0) == (at_high > at_low):
            high = takeoff
        else:
            low = takeoff
        takeoff -= miss / slope
        if not low < takeoff < high or attempt % 4 == 3:
            takeoff = 0.5 * (low + high)
    return takeoff, miss


@inlined
def shoot(
    facets: Facets,
    media: Integers,
    source: Floats,
    targets: Floats,
    latest: Floats,
    legs: Floats,
    receivers: Integers,
    count: Integers,
) -> None:
    """Every ray through these media from the source's x and z to the surface at each of `targets`.

    `legs` [ray, leg, column] and `receivers` get as many as fit, less one, and `count` their true number.
    `latest` is room for a take-off for each target, and starts below 0.
    """
    spare, found = legs[len(legs) - 1], 0
    low, step = 0.0, 1
    signature, at_low, _ = _trace(facets, media, source, low, spare)
    while step <= _FAN:
        # `high` becomes the last take-off of this signature in the step, and `beyond` the first of the next.
        high, at_high, trial, beyond = low, at_low, 4.0 * step / _FAN, 4.0 * step / _FAN
        following, at_beyond = signature, at_low
        while True:
            other, reached, _ = _trace(facets, media, source, trial, spare)
            if other == signature:
                high, at_high = trial, reached
            if other != signature or trial == beyond:
                beyond, following, at_beyond = trial, other, reached
            if beyond - high < _NARROWEST:
                break
            trial = 0.5 * (high + beyond)
        if at_low != _LOST and at_high != at_low:
            least, most = min(at_low, at_high) - _TOUCHING_KM, max(at_low, at_high) + _TOUCHING_KM
            for receiver in range(len(targets)):
                if not least <= targets[receiver] <= most:
                    continue
                slot = min(found, len(legs) - 1)
                ray = facets, media, source, legs[slot]
                takeoff, miss = _aim(ray, targets[receiver], low, high, at_low, at_high)
                is_new = takeoff - latest[receiver] > 1e-9
                if is_new and abs(miss) < 1e-6 * (1 + abs(targets[receiver] - source[0])):
                    latest[receiver], receivers[slot], found = takeoff, receiver, found + 1
        step += beyond == 4.0 * step / _FAN
        low, signature, at_low = beyond, following, at_beyond
    count[0] = found
