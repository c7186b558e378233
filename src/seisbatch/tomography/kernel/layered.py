"""The first arrival in uniform layers: the direct wave, or a head wave above or below both ends."""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import inlined, root

DIRECT = -1


@inlined
def thickness(tops: Floats, layer: int, upper: float, lower: float) -> float:
    """How much of a layer lies between two depths."""
    return max(min(tops[layer + 1], lower) - max(tops[layer], upper), 0.0)


@inlined
def _direct(
    tops: Floats,
    slowness: Floats,
    upper: float,
    lower: float,
    first: int,
    last: int,
    distance: float,
    room: Floats,
) -> tuple[float, float]:
    """Time and horizontal slowness. The offset is concave in the tangent of the fastest layer's angle, so
    Newton's method climbs to it without overshooting."""
    if first == last or lower - upper < 1e-12:
        straight = root(distance**2 + (lower - upper) ** 2)
        return slowness[first] * straight, slowness[first] * distance / max(straight, 1e-12)
    least = 1e30
    for layer in range(first, last + 1):
        if thickness(tops, layer, upper, lower) > 0:
            least = min(least, slowness[layer])
    steepest = 0.0
    for layer in range(first, last + 1):
        room[0, layer], room[1, layer] = (
            thickness(tops, layer, upper, lower),
            min(least / slowness[layer], 1.0),
        )
        steepest += room[0, layer] * room[1, layer]
    tangent = distance / steepest
    for _ in range(60):
        offset, slope = 0.0, 0.0
        for layer in range(first, last + 1):
            ratio = room[1, layer]
            inverse = 1 / (1 + (1 - ratio**2) * tangent**2)
            reach = room[0, layer] * ratio * root(inverse)
            offset, slope = offset + reach * tangent, slope + reach * inverse
        tangent += (distance - offset) / slope
        if distance - offset <= 2e-3 * distance:  # The step squares this error, and Fermat's principle again.
            break
    p = least * tangent / root(1 + tangent**2)
    time = p * distance
    for layer in range(first, last + 1):
        time += room[0, layer] * root(max(slowness[layer] ** 2 - p**2, 0.0))
    return time, p


@inlined
def first_arrival(
    tops: Floats,
    slowness: Floats,
    upper: float,
    lower: float,
    first: int,
    last: int,
    distance: float,
    room: Floats,
) -> tuple[float, float, int]:
    """Time, horizontal slowness, and the refractor or `DIRECT`, from the layer `first` to `last`."""
    time, p = _direct(tops, slowness, upper, lower, first, last, distance, room)
    refractor = DIRECT
    for layer in range(len(slowness)):
        beneath = tops[layer] >= lower
        along = slowness[layer]
        if (not beneath and layer >= first) or along * distance >= time:
            continue
        face = tops[layer] if beneath else tops[layer + 1]
        head, offset = along * distance, 0.0
        # The nearest layer is the likeliest to rule the wave out.
        for step in range(1, (layer - first if beneath else last - layer) + 1):
            crossed = layer - step if beneath else layer + step
            height = thickness(tops, crossed, min(upper, face), max(upper, face))
            height += thickness(tops, crossed, min(lower, face), max(lower, face))
            if height > 0:
                vertical = root(max(slowness[crossed] ** 2 - along**2, 1e-60))
                head, offset = head + height * vertical, offset + height * along / vertical
                if head >= time or offset > distance:
                    break
        if head < time and offset <= distance:
            time, p, refractor = head, along, layer
    return time, p, refractor
