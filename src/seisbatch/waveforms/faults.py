"""Sources with an extent, as point sources that each have a place and a time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, one_for_each, physical_vector, require, require_positive
from seisbatch.errors import FieldError
from seisbatch.waveforms.focal import fault_axes
from seisbatch.waveforms.mechanisms import PointSource

MAX_PATCHES = 1_000_000

_COLUMNS = ("north_km", "east_km", "depth_km", "delay_s", "rise_time_s")


@dataclass(frozen=True, eq=False, init=False)
class FiniteFault:
    """Point sources that act together. One number stands for all of them, and faults add up with `+`.

    Attributes:
        north_km, east_km, depth_km: Their places, on a flat map.
        delay_s: When each starts, after the origin time.
        rise_time_s: Each slips evenly for this long; the library's pulse smooths that further.
    """

    sources: tuple[PointSource, ...]
    north_km: Floats
    east_km: Floats
    depth_km: Floats
    delay_s: Floats
    rise_time_s: Floats

    def __init__(
        self,
        sources: Sequence[PointSource],
        *,
        depth_km: ArrayLike,
        north_km: ArrayLike = 0.0,
        east_km: ArrayLike = 0.0,
        delay_s: ArrayLike = 0.0,
        rise_time_s: ArrayLike = 0.0,
    ) -> None:
        if not isinstance(sources, Sequence) or {type(source) for source in sources} != {PointSource}:
            raise FieldError("sources", "give a list of one or more PointSource")
        object.__setattr__(self, "sources", tuple(sources))
        for field, values in zip(_COLUMNS, (north_km, east_km, depth_km, delay_s, rise_time_s), strict=True):
            column = one_for_each(field, physical_vector(field, values), len(sources), "sources")
            object.__setattr__(self, field, column)
        require("rise_time_s", self.rise_time_s, self.rise_time_s >= 0, "{} s is negative; give 0 or more")

    @classmethod
    def rectangle(
        cls,
        strike: float,
        dip: float,
        rake: float,
        *,
        length_km: float,
        width_km: float,
        depth_km: float,
        moment_nm: float | None = None,
        mw: float | None = None,
        north_km: float = 0.0,
        east_km: float = 0.0,
        patches: Sequence[int] | ArrayLike = (20, 10),
        rupture_km_s: float = np.inf,
        hypocentre_km: Sequence[float] = (0.0, 0.0),
        delay_s: float = 0.0,
        rise_time_s: float = 0.0,
    ) -> "FiniteFault":
        """A plane fault whose centre is at the given place, with a point source in the middle of each patch.

        Args:
            patches: How many there are along the strike and down the dip, sharing the moment equally. Or a
                table of their shares, with a row for each depth from the top down.
            rupture_km_s: The speed at which slip spreads from the hypocentre. By default all slip at once.
            hypocentre_km: From the centre, along the strike and down the dip.
        """
        whole = PointSource.double_couple(strike, dip, rake, moment_nm=moment_nm, mw=mw)
        require_positive("length_km", length_km)
        require_positive("width_km", width_km)
        if not rupture_km_s > 0:
            raise FieldError("rupture_km_s", f"{rupture_km_s:g} cannot be used; give a speed above 0")
        start = physical_vector("hypocentre_km", hypocentre_km)
        if len(start) != 2 or (abs(start) > (length_km / 2, width_km / 2)).any():
            problem = f"give two offsets from the centre, within ±{length_km / 2:g} and ±{width_km / 2:g} km"
            raise FieldError("hypocentre_km", f"{start.tolist()} is not on the fault; {problem}")
        shares = _shares(patches)
        rows, columns = np.indices(shares.shape).reshape(2, -1)
        along = length_km * ((columns + 0.5) / shares.shape[1] - 0.5)
        down = width_km * ((rows + 0.5) / shares.shape[0] - 0.5)
        along_strike, up_dip = fault_axes(strike, dip)
        offsets = np.outer(along_strike, along) - np.outer(up_dip, down)
        tensor = np.array(whole.moment_tensor_ned_nm)
        sized = {share: PointSource(tuple(share * tensor)) for share in np.unique(shares)}
        return cls(
            [sized[share] for share in shares.flat],
            north_km=north_km + offsets[0],
            east_km=east_km + offsets[1],
            depth_km=depth_km + offsets[2],
            delay_s=delay_s + np.hypot(along - start[0], down - start[1]) / rupture_km_s,
            rise_time_s=rise_time_s,
        )

    def __len__(self) -> int:
        return len(self.sources)

    def __add__(self, other: "FiniteFault") -> "FiniteFault":
        columns = {name: np.append(getattr(self, name), getattr(other, name)) for name in _COLUMNS}
        return FiniteFault(self.sources + other.sources, **columns)


def _shares(patches: Sequence[int] | ArrayLike) -> Floats:
    """[down dip, along strike]: each patch's part of the moment."""
    cure = "give two counts, along the strike and down the dip, or a table of shares that are not negative"
    try:
        table = np.array(patches)
        if table.shape == (2,) and table.dtype.kind in "iu" and (table > 0).all():
            table = np.broadcast_to(1.0, table[::-1])
        if table.size > MAX_PATCHES:
            raise FieldError(
                "patches", f"there are {table.size:,}, and the limit is {MAX_PATCHES:,}; use fewer"
            )
        if table.ndim == 2 and (table >= 0).all() and 0 < table.sum() < np.inf:
            return table / table.sum()
    except FieldError:
        raise
    except (TypeError, ValueError):
        pass
    raise FieldError("patches", f"these cannot be used; {cure}")
