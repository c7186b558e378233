"""TauP's .nd models: depth, Vp, Vs, density, and optionally Qp and Qs, from the top down."""

from pathlib import Path

import numpy as np

from seisbatch.earth.radial import RadialModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.text import Line, parse_number, read_lines, with_content

_NAMES = ("depth", "Vp", "Vs", "density", "Qp", "Qs")


def read_nd(path: Path, name: str | None = None) -> RadialModel:
    """The last depth is the planet's radius, and the speeds are taken to hold at 1 s."""
    lines = [line._replace(text=line.text.split("//")[0]) for line in read_lines(path, "model")]
    # Lines without numbers name a discontinuity or the columns.
    rows = [
        line
        for line in with_content(lines)
        if any(parse_number(token) is not None for token in line.tokens())
    ]
    rows = rows[1:] if rows and not rows[0].is_row() else rows
    if len(rows) < 2:
        raise InputError.at(
            path, None, f"there are {len(rows)} rows of numbers; give {' '.join(_NAMES[:4])} on each"
        )
    names = _NAMES[: 6 if len(rows[0].tokens()) > 4 else 4]
    table = np.zeros((len(rows), len(_NAMES)))
    table[:, : len(names)] = [line.numbers(names) for line in rows]
    _check_depths(rows, table[:, 0])
    depth, vp, vs, density, qp, qs = table[::-1].T
    try:
        if (negative := np.flatnonzero(np.minimum(qp, qs) < 0)).size:
            raise FieldError("q", "Q is negative; give Q, or 0 for no attenuation", int(negative[0]))
        q_kappa = _bulk_q(vp, vs, qp, qs)
        return RadialModel(
            depth[0] - depth, vp, vs, density, q_kappa=q_kappa, q_mu=qs, linear=True, name=name or path.name
        )
    except FieldError as error:
        line = None if error.index is None else rows[-1 - error.index].number
        raise InputError.at(path, line, error.problem) from None


def _check_depths(rows: list[Line], depths: np.ndarray) -> None:
    if depths[0] != 0:
        raise rows[0].error(f"the first depth is {depths[0]:g} km; start at the surface, with 0")
    if (rising := np.flatnonzero(np.diff(depths) < 0)).size:
        row = int(rising[0]) + 1
        raise rows[row].error(
            f"the depth {depths[row]:g} km is less than the one before it; list them downwards"
        )


def _bulk_q(vp: np.ndarray, vs: np.ndarray, qp: np.ndarray, qs: np.ndarray) -> np.ndarray:
    """From 1/Qp = s/Qμ + (1 − s)/Qκ. Where rounding leaves no loss to the bulk modulus, it gets none."""
    with np.errstate(all="ignore"):
        s = 4 / 3 * (vs / vp) ** 2
        bulk_loss = (np.where(qp > 0, 1 / qp, 0) - np.where(qs > 0, s / qs, 0)) / (1 - s)
        return np.where((bulk_loss > 1e-9) & (s < 1), 1 / bulk_loss, 0)
