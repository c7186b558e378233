"""Where to look first for the slowest mode. A poor guess costs one more pass, and never a root."""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import Real, broadcast, inlined, sqrt
from seisbatch.surface.kernel.media import HEIGHT, SPEED_SQUARED

# Fitted to random crusts between 2 and 100 s.
_RAYLEIGH_SPEED = 0.9  # over the mean Vs
_RAYLEIGH_DEPTH, _LOVE_DEPTH = 2.25, 1.4  # k z, above which half of a wave's sensitivity lies


@inlined
def likely_speed(table: Floats, love: int, omega: Real, slowest: float) -> Real:
    """From the mean of the squared speeds, with a weight that fades with depth over the wavelength."""
    speed, last = broadcast(slowest), table.shape[0] - 1
    for _ in range(2):
        rate = omega / (speed * (_LOVE_DEPTH if love else _RAYLEIGH_DEPTH))
        mean, depth = broadcast(table[0, SPEED_SQUARED]), 0.0
        for layer in range(last):
            depth += table[layer, HEIGHT]
            x = rate * depth
            mean = mean + (table[layer + 1, SPEED_SQUARED] - table[layer, SPEED_SQUARED]) / (1.0 + x * x * x)
        speed = sqrt(mean) * (1.0 if love else _RAYLEIGH_SPEED)
    return speed
