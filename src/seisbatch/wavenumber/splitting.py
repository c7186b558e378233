"""The names of the upgoing and downgoing waves into which a field splits."""

from collections.abc import Sequence

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError

WAVES = ("P_up", "S_up", "P_down", "S_down")

_MEANINGS = {"up": WAVES[:2], "down": WAVES[2:], "P": WAVES[::2], "S": WAVES[1::2]} | {w: (w,) for w in WAVES}


def chosen_waves(field: str, names: str | Sequence[str]) -> tuple[str, ...]:
    """Those of `WAVES` that one or more names stand for, in any case."""
    meanings = {name.lower(): waves for name, waves in _MEANINGS.items()}
    listed = list(names) if isinstance(names, list | tuple) else [str(names)]
    if not listed or not all(str(name).lower() in meanings for name in listed):
        raise FieldError(field, f"{names!r} cannot be used; list some of {', '.join(_MEANINGS)}")
    return tuple(wave for wave in WAVES if any(wave in meanings[name.lower()] for name in listed))


def wave_weights(waves: tuple[str, ...]) -> Floats:
    """[up or down, P or S]: 1 for each of `waves`. It has no rows if that is all of them."""
    if waves == WAVES:
        return np.empty((0, 2))
    return np.array([float(wave in waves) for wave in WAVES]).reshape(2, 2)
