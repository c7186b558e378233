"""How a ray of horizontal slowness p crosses one layer."""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import inlined, root
from seisbatch.earth.kernel.layout import ASPECT, INVERSE_Q, SHEET, A, C, F, L, Slownesses


@inlined
def crossing(waves: Slownesses, layer: int, p: float, excess: float) -> tuple[float, float]:
    """The vertical slowness, and the ray's tangent from the vertical; both 0 where the wave fades.

    `excess` is the layer's horizontal slowness squared, less p². Callers form it without cancelling.
    """
    square, fall = excess, 1.0
    if len(waves.details):
        details = waves.details[layer]
        if details[SHEET]:
            square, fall = _christoffel(details, p * p, excess / waves.horizontal[layer] ** 2)
        else:
            square, fall = excess * details[ASPECT] ** 2, details[ASPECT] ** 2
    if not square > 0:
        return 0.0, 0.0
    vertical = root(square)
    return vertical, p * fall / vertical


@inlined
def inverse_q(waves: Slownesses, layer: int) -> float:
    return waves.details[layer, INVERSE_Q] if len(waves.details) else 0.0


@inlined
def is_isotropic(waves: Slownesses, layer: int) -> bool:
    return not len(waves.details) or (waves.details[layer, SHEET] == 0 and waves.details[layer, ASPECT] == 1)


@inlined
def _christoffel(details: Floats, p2: float, room: float) -> tuple[float, float]:
    """q² and −dq²/dp², from (A p² + L q² − 1)(L p² + C q² − 1) = (F + L)² p² q².

    `room` is 1 − p² times the wave's horizontal speed squared.
    """
    sheet, a, c, f, rigidity = details[SHEET], details[A], details[C], details[F], details[L]
    across = (room if sheet < 0 else 1 - a * p2) / rigidity
    down = (room if sheet > 0 else 1 - rigidity * p2) / c
    coupling = (f + rigidity) ** 2 / (rigidity * c)
    middle, product = 0.5 * (across + down + coupling * p2), across * down
    half_gap = max(root(abs(middle**2 - product)), 1e-150)
    # The root that vanishes at grazing incidence comes from the product, which does not cancel.
    larger = middle + half_gap if middle >= 0 else middle - half_gap
    square = larger if sheet * larger > 0 else product / larger
    rise = square * (coupling - a / rigidity - rigidity / c) + a / rigidity * down + rigidity / c * across
    return square, -rise / (2 * sheet * half_gap)


@inlined
def fill_crossings(waves: Slownesses, p: Floats, found: Floats) -> None:
    """`found` is [2, p, layer]."""
    for ray in range(len(p)):
        for layer in range(len(waves.horizontal)):
            excess = (waves.horizontal[layer] - p[ray]) * (waves.horizontal[layer] + p[ray])
            found[0, ray, layer], found[1, ray, layer] = crossing(waves, layer, p[ray], excess)
