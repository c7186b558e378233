"""The matrices B and G of each layer, for solids, fluids and Love waves alike.

A fluid has no shear, and a Love wave no vertical motion. The missing component is given an uncoupled medium
that is far too soft to matter and in which nothing travels, so that one 2 × 2 code serves all three.
"""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import Real, broadcast, inlined, root
from seisbatch.surface.kernel.layout import COEFFICIENTS, DENSITY, THICKNESS, A, C, F, L
from seisbatch.surface.kernel.matrices import Symmetric, symmetric

HEIGHT, B_XX, B_XZ, B_ZZ, B_INERTIA, G_XX, G_INERTIA, G_XZ, G_ZZ, G_FLUID = range(10)
SLOWNESS_SQUARED, MODULUS_SQUARED, MOVES_X, MOVES_Z, ROOFS_FLUID, SPEED_SQUARED = range(10, 16)

_SOFT = 1e-30  # GPa
_SOFT_DECAY_SQUARED = 1e-4

# Backward waves need a strong reflector, and so a phase velocity well above the slowest layer's speed.
# scripts/random-layers reports the least such ratio that it meets.
_BACKWARD_RATIO = 1.5
_CUSPED_RIGIDITY = 0.8


@inlined
def system(row: Floats, c_squared: Real, slowness_squared: Real) -> tuple[Symmetric, Symmetric]:
    """B and G."""
    return (
        symmetric(broadcast(row[B_XX]), broadcast(row[B_XZ]), row[B_ZZ] + row[B_INERTIA] * c_squared),
        symmetric(
            row[G_XX] - row[G_INERTIA] * c_squared,
            broadcast(row[G_XZ]),
            row[G_ZZ] + row[G_FLUID] * slowness_squared,
        ),
    )


@inlined
def tabulate(columns: Floats, model: int, love: int, table: Floats) -> tuple[float, float, float]:
    """Fill `table`. Returns the slowest wave speed, the speed above which a mode may run backward, and the
    speed above which waves leak into the half-space.
    """
    last = table.shape[0] - 1
    slowest, fastest, ratio = 1e300, 0.0, _BACKWARD_RATIO
    for layer in range(last + 1):
        row, density = table[layer], columns[DENSITY, model, layer]
        a, c = columns[A, model, layer], columns[C, model, layer]
        f, rigidity = columns[F, model, layer], columns[L, model, layer]
        _fill_soft(row)
        row[HEIGHT] = columns[THICKNESS, model, layer]
        if love and rigidity == 0:
            continue
        if love:
            row[B_XX], row[G_XX], row[G_INERTIA], row[MOVES_X] = 1 / rigidity, a, density, 1
            modulus = a
        elif rigidity == 0:
            row[B_ZZ], row[B_INERTIA], row[G_ZZ], row[G_FLUID] = 0, density, -1 / c, 1 / density
            row[MOVES_Z], modulus = 1, c
            if layer > 0:
                table[layer - 1, ROOFS_FLUID] = table[layer - 1, MOVES_X]
        else:
            row[B_XX], row[B_XZ], row[B_ZZ], row[B_INERTIA] = 1 / rigidity, 1, 0, density
            row[G_XX], row[G_INERTIA], row[G_XZ], row[G_ZZ] = a - f * f / c, density, -f / c, -1 / c
            modulus = _least_modulus(a, c, f, rigidity)
            row[MOVES_X], row[MOVES_Z], row[SLOWNESS_SQUARED] = 1, 1, density / modulus
            if modulus < _CUSPED_RIGIDITY * rigidity:
                ratio = 1.0
        row[MODULUS_SQUARED], row[SPEED_SQUARED] = modulus * modulus, modulus / density
        if row[HEIGHT] > 0 or layer == last:
            slowest, fastest = min(slowest, modulus / density), max(fastest, modulus / density)

    a, c, f = columns[A, model, last], columns[C, model, last], columns[F, model, last]
    rigidity, density = columns[L, model, last], columns[DENSITY, model, last]
    if rigidity == 0:
        # Over a fluid, no Love wave ever leaks. They are followed up to twice the greatest S speed.
        leaking = max(4 * fastest, 1e-300) if love else c / density
    else:
        leaking = (a if love else _trapping_modulus(a, c, f, rigidity)) / density
    slowest = root(min(slowest, leaking))
    return slowest, root(leaking) if love else ratio * slowest, root(leaking)


@inlined
def _fill_soft(row: Floats) -> None:
    for column in range(COEFFICIENTS):
        row[column] = 0
    row[B_XX], row[G_XX] = 1 / _SOFT, _SOFT * _SOFT_DECAY_SQUARED
    row[G_ZZ], row[B_ZZ] = -1 / _SOFT, -_SOFT * _SOFT_DECAY_SQUARED
    row[MODULUS_SQUARED] = 1


@inlined
def _least_modulus(a: float, c: float, f: float, rigidity: float) -> float:
    """ρv² of the slowest P-SV plane wave in any direction: μ, if the solid is isotropic."""
    coupling = abs(f + rigidity) - rigidity
    return min(rigidity, (a * c - coupling * coupling) / (a + c + 2 * coupling))


@inlined
def _trapping_modulus(a: float, c: float, f: float, rigidity: float) -> float:
    """The ρc² up to which both waves of a half-space decay. It is below L if the qSV front has cusps."""
    low, high = 0.0, min(a, rigidity)
    if _decay_sum_squared(a, c, f, rigidity, high) >= 0:
        return high
    for _ in range(60):
        middle = 0.5 * (low + high)
        if _decay_sum_squared(a, c, f, rigidity, middle) > 0:
            low = middle
        else:
            high = middle
    return low


@inlined
def _decay_sum_squared(a: float, c: float, f: float, rigidity: float, inertia: float) -> float:
    trace = ((a - inertia) * c + (rigidity - inertia) * rigidity - (f + rigidity) ** 2) / (rigidity * c)
    return trace + 2 * root((a - inertia) * (rigidity - inertia) / (rigidity * c))
