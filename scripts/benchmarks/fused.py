"""Nothing but fused multiply-adds, in independent chains. How many are best depends on the registers."""

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, inlined, load_real, store


@inlined
def _start(x: Real) -> tuple[Real, ...]:
    return x, x + 1.0, x + 2.0, x + 3.0, x + 4.0, x + 5.0


@inlined
def _step(x: tuple[Real, ...], a: Real) -> tuple[Real, ...]:
    return x[0] * a + a, x[1] * a + a, x[2] * a + a, x[3] * a + a, x[4] * a + a, x[5] * a + a


@inlined
def six_chains(values: Floats, steps: int) -> None:
    a = load_real(values, 0)
    x = _start(a)
    for _ in range(steps):
        x = _step(x, a)
    store(values, LANES, x)


@inlined
def twelve_chains(values: Floats, steps: int) -> None:
    a = load_real(values, 0)
    x, y = _start(a), _start(a + 6.0)
    for _ in range(steps):
        x, y = _step(x, a), _step(y, a)
    store(values, LANES, x + y)
