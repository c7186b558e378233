"""The unknowns of a sub-event, as steps from its present values."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.source.subevents import ANGLES, PLACE, TENSOR, SubEvent
from seisbatch.waveforms import focal

FIXABLE = (*ANGLES, *TENSOR, *PLACE, "moment_nm", "time_function")

# The longest steps: beyond them a linearisation says little.
_TURN_DEG = 40.0
_DEPTH_STEP_KM, _OFFSET_STEP_KM, _DELAY_STEP_WIDTHS = 8.0, 50.0, 3.0
_PROBE_DEG = 0.01


@dataclass(frozen=True)
class Freedom:
    """Unknowns come in this order: of the mechanism; of `PLACE`; of the moment and the time function.

    An offset moves along and across itself, in km. A triangle's unknown is its share of the present moment.
    """

    fixed: frozenset[str] = frozenset()
    isotropic: bool = False
    positive: bool = True

    def holding(self, *names: str) -> "Freedom":
        return replace(self, fixed=self.fixed | set(names))

    @cached_property
    def places(self) -> list[int]:
        return [number for number, name in enumerate(PLACE) if name not in self.fixed]

    @cached_property
    def _angles(self) -> Floats:
        return np.eye(3)[[name not in self.fixed for name in ANGLES]]

    @cached_property
    def _components(self) -> Floats:
        """Orthonormal rows that span the tensors which may be added, times `focal.NORM_FACTORS`."""
        held = np.eye(6)[[name in self.fixed for name in TENSOR]]
        return _perpendicular(np.vstack([held, [1, 1, 1, 0, 0, 0]]) if not self.isotropic else held)

    def _tangents(self, source: SubEvent) -> tuple[Floats, Floats]:
        """The free part of a tensor, and the directions that keep its length."""
        part = self._components @ (focal.NORM_FACTORS * source.unit_tensor)
        return part @ self._components, _perpendicular(part[None]) @ self._components

    def tensors(self, source: SubEvent) -> Floats:
        """[unknown, 6]: the derivatives of the unit tensor."""
        if not source.is_double_couple:
            return self._tangents(source)[1] / focal.NORM_FACTORS
        probes = source.mechanism + _PROBE_DEG * np.array([self._angles, -self._angles])
        ahead, behind = focal.double_couple(*probes.transpose(2, 0, 1)).transpose(1, 2, 0)
        return (ahead - behind) / (2 * _PROBE_DEG)

    def sizes(self, source: SubEvent) -> Floats:
        """[unknown, triangle]: what each adds to the triangles' shares."""
        shares = np.array(source.time_function)
        if "time_function" not in self.fixed and len(shares) > 1:
            return np.eye(len(shares))
        return shares[None][: "moment_nm" not in self.fixed]

    def limits(self, source: SubEvent, mechanisms: int, depths_km: tuple[float, float]) -> Floats:
        """[2, unknown]: the least and the greatest step."""
        turn = _TURN_DEG if source.is_double_couple else np.radians(_TURN_DEG)
        delay = _DELAY_STEP_WIDTHS * source.half_width_s
        rise, fall = (np.array(depths_km) - source.depth_km).clip(-_DEPTH_STEP_KM, _DEPTH_STEP_KM)
        across = _OFFSET_STEP_KM if "offset_km" not in self.fixed else 0.5 * source.offset_km + 1e-6
        places = [
            (rise, fall),
            (-min(delay, max(source.delay_s, 0)), delay),
            (-_OFFSET_STEP_KM, _OFFSET_STEP_KM),
            (-across, across),
        ]
        if len(self.sizes(source)) > 1:
            sizes = [(-max(share, 0) if self.positive else -2, np.inf) for share in source.time_function]
        else:
            sizes = [(-0.9, np.inf)] * len(self.sizes(source))
        return np.reshape(
            [(-turn, turn)] * mechanisms + [places[number] for number in self.places] + sizes, (-1, 2)
        ).T

    def moved(self, source: SubEvent, step: Floats) -> SubEvent:
        sizes = self.sizes(source)
        count = len(step) - len(sizes) - len(self.places)
        turns, moves, growth = step[:count], np.zeros(len(PLACE)), step[len(step) - len(sizes) :]
        moves[self.places] = step[count : count + len(self.places)]
        if source.is_double_couple:
            mechanism = source.mechanism + turns @ self._angles
        else:
            part, tangents = self._tangents(source)
            turned = part + turns @ tangents
            turned *= np.linalg.norm(part) / (np.linalg.norm(turned) or 1)
            mechanism = source.mechanism + (turned - part) / focal.NORM_FACTORS
        shares = source.time_function + growth @ sizes
        if self.positive and len(sizes) > 1:
            shares = shares.clip(0)
        if not shares.sum() > 1e-6:  # A sub-event that is not wanted fades, and can come back.
            shares = 1e-3 * np.array(source.time_function)
        offset = complex(source.offset_km + moves[2], moves[3])
        if "offset_azimuth" in self.fixed:
            distance, azimuth = offset.real, source.offset_azimuth
        else:
            distance, azimuth = abs(offset), (source.offset_azimuth + np.degrees(np.angle(offset))) % 360
        return SubEvent(
            tuple(mechanism),
            source.depth_km + float(moves[0]),
            source.moment_nm * (1 if "moment_nm" in self.fixed else float(shares.sum())),
            tuple(shares),
            source.half_width_s,
            source.delay_s + float(moves[1]),
            source.offset_km if "offset_km" in self.fixed else float(distance),
            float(azimuth),
        )


def _perpendicular(rows: Floats) -> Floats:
    """Orthonormal rows that span all that is perpendicular to `rows`."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, directions = np.linalg.svd(rows)
    return directions[np.count_nonzero(sizes > 1e-9) :]
