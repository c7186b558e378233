"""Asymptotic rays in a section: two-point tracing, and amplitudes from the ray tube."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers
from seisbatch.compiled.cache import Kernel, Packed
from seisbatch.earth.dipping import SectionModel
from seisbatch.earth.slowness import SV, P
from seisbatch.errors import FieldError
from seisbatch.rays.arrivals import Found, joined
from seisbatch.rays.codes import RayCode, ray_name
from seisbatch.rays.coefficients import Solid, chosen, scattering, slot_of, surface_motion
from seisbatch.rays.enumeration import Ends
from seisbatch.rays.kernel import layout
from seisbatch.rays.kernel.layout import Facets

_shoot = Kernel("seisbatch.rays.kernel.fan", "shoot")

_FAR_KM = 1e13
_BURIAL_KM = 1e-6  # of a source on an interface, so that it is in the layer below
_POINTS_AN_ARC = 25


class Fan:
    """The rays from one source to the surface. They keep to their codes' layers and waves, and may take any
    heading, so a code also finds the rays that turn inside a layer."""

    def __init__(
        self, model: SectionModel, x_km: float, depth_km: float, denied_interfaces: Sequence[int] = ()
    ) -> None:
        self.model, self.denied = model, denied_interfaces
        tops = model.depths_at(x_km)
        self.layer = int(np.count_nonzero(tops <= depth_km + 1e-3 * _BURIAL_KM)) - 1
        if self.layer < 0:
            problem = f"{depth_km:g} km is above the surface, which at x = {x_km:g} km is at {tops[0]:g} km"
            raise FieldError("source_depths_km", f"{problem}; lower the source")
        if depth_km >= model.base_km and model.graded[-1]:
            problem = (
                f"{depth_km:g} km is below the last layer's gradient, which ends at {model.base_km:g} km"
            )
            raise FieldError("source_depths_km", f"{problem}; make that layer thicker")
        self.source = np.array([x_km, max(depth_km, tops[self.layer] + _BURIAL_KM)])
        self.solid = Solid(*model.values_at(np.array(self.layer), self.source[1]))

    @property
    def ends(self) -> Ends:
        dips = [np.ptp(corners[:, 1]) > 0 for corners in self.model.interfaces_km] + [False]
        bends = tuple(bool(graded or dips[i] or dips[i + 1]) for i, graded in enumerate(self.model.graded))
        return Ends(self.layer, 0, True, True, bends)

    @cached_property
    def facets(self) -> Facets:
        model = self.model
        base = model.base_km if model.graded[-1] else max(model.base_km, self.source[1]) + 1
        interfaces = [_extended(corners) for corners in (*model.interfaces_km, np.array([[0.0, base]]))]
        x, z = np.concatenate(interfaces).T.copy()
        return Facets(
            np.cumsum([0, *map(len, interfaces)]),
            x,
            z,
            np.stack([model.trend("vp"), model.trend("vs")], axis=1).reshape(-1, 2),
            np.array(
                [number <= len(model) and number not in self.denied for number in range(1, len(model) + 2)],
                int,
            ),
        )

    def arrivals(self, rays: Sequence[RayCode], x_km: Floats) -> Found:
        return joined(
            [self._found(number, rays[number], *traced, x_km) for number, traced in self._traced(rays, x_km)]
        )

    def paths(self, rays: Sequence[RayCode], x_km: Floats) -> Iterator[Floats]:
        """[point, 3]: x, depth and the wave along each of the `arrivals`."""
        for number, (_, legs) in self._traced(rays, x_km):
            starts, ends = self._starts(legs), legs[..., [layout.X, layout.Z]]
            heading = legs[..., [layout.START_ACROSS, layout.START_DOWN]]
            # An arc is a rational quadratic, whose weight is the cosine between its chord and its tangents.
            length = np.linalg.norm(ends - starts, axis=-1, keepdims=True)
            cosine = (heading * (ends - starts)).sum(axis=-1, keepdims=True) / np.maximum(length, 1e-300)
            t = np.linspace(0, 1, _POINTS_AN_ARC)[:, None, None, None]
            offsets = t * (1 - t) * length * heading + t**2 * (ends - starts)
            points = starts + offsets / (1 + 2 * t * (1 - t) * (cosine - 1))
            waves = np.repeat(rays[number].waves, _POINTS_AN_ARC)
            yield from (
                np.column_stack([path.reshape(-1, 2), waves]) for path in points.transpose(1, 2, 0, 3)
            )

    def _traced(self, rays: Sequence[RayCode], x_km: Floats) -> Iterator[tuple[int, tuple[Integers, Floats]]]:
        """For each code, the receivers and [arrival, leg, column]. SV and SH are traced together."""
        known: dict[tuple[int, ...], tuple[Integers, Floats]] = {}
        facets, targets, count = Packed(self.facets), np.array(x_km, float), np.zeros(1, np.int64)
        for number, ray in enumerate(rays):
            media, room = ray.media, 4 * len(targets) + 1
            while media not in known:
                legs, receivers = np.empty((room, len(media), layout.LEG_COLUMNS)), np.empty(room, np.int64)
                latest = np.full(len(targets), -1.0)
                _shoot(facets, np.array(media), self.source, targets, latest, legs, receivers, count)
                if count[0] < room:
                    known[media] = receivers[: count[0]].copy(), legs[: count[0]].copy()
                room = count[0] + 1
            yield number, known[media]

    def _starts(self, legs: Floats) -> Floats:
        first = np.broadcast_to(self.source, (len(legs), 1, 2))
        return np.concatenate([first, legs[:, :-1, [layout.X, layout.Z]]], axis=1)

    def _found(self, number: int, ray: RayCode, receivers: Integers, legs: Floats, x_km: Floats) -> Found:
        first, last, count = legs[:, 0].T, legs[:, -1].T, len(legs)
        side = np.where(x_km[receivers] < self.source[0], -1, 1)
        times = self._times(ray, legs)
        spent = times @ (np.array(ray.media)[:, None] == np.arange(2 * len(self.model)))
        down, across, transverse = self._motion(ray, legs) if count else np.empty((3, 0), complex)
        # Mirrored, so that a receiver at lower x sees what one at higher x would.
        motion = np.column_stack([-down, side * across, transverse]) * (
            side[:, None] if ray.waves[0] == SV else 1
        )
        speed, gradient = self.facets.speeds[ray.media[-1]]
        return Found(
            np.full(count, number),
            receivers,
            self._names(ray, legs),
            np.full(count, ray.waves[0]),
            times.sum(axis=1),
            np.arctan2(side * first[layout.START_ACROSS], first[layout.START_DOWN]),
            side * last[layout.ACROSS] / (speed + gradient * last[layout.Z]),
            motion,
            last[layout.CAUSTICS].astype(int),
            spent,
        )

    def _times(self, ray: RayCode, legs: Floats) -> Floats:
        """[arrival, leg]: along an arc, (2/g) arsinh(g × chord / 2√(v₁ v₂))."""
        speed, gradient = self.facets.speeds[list(ray.media)].T
        starts, ends = self._starts(legs), legs[..., [layout.X, layout.Z]]
        mean = np.sqrt((speed + gradient * starts[..., 1]) * (speed + gradient * ends[..., 1]))
        straight = np.linalg.norm(ends - starts, axis=-1) / mean
        bend = np.maximum(abs(gradient) * straight / 2, 1e-20)
        return straight * np.arcsinh(bend) / bend

    def _names(self, ray: RayCode, legs: Floats) -> Array:
        """A leg has turned if it ends on the side that it came from, or if the first changes its heading."""
        ends = legs[..., layout.AT_BASE] > 0
        starts = np.column_stack(
            [legs[:, 0, layout.START_DOWN] > 0, ends[:, :-1] != (np.diff(ray.layers) == 0)]
        )
        starts[:, 0] = np.where(starts[:, 0] == (legs[:, 0, layout.DOWN] > 0), ends[:, 0], starts[:, 0])
        patterns = list(map(bytes, np.column_stack([starts, ends])))
        half = len(ray.layers)
        names = {
            each: ray_name(*ray[:2], list(map(bool, each[:half])), list(map(bool, each[half:])))
            for each in set(patterns)
        }
        return np.array([names[each] for each in patterns], "S")

    def _motion(self, ray: RayCode, legs: Floats) -> Complexes:
        """[3, arrival]: down, towards +x and across the plane (Červený 2001, section 5.2)."""
        columns, layers, waves = legs.transpose(2, 0, 1), np.array(ray.layers), np.array(ray.waves)
        run, drop, depths, at_base = columns[[layout.TANGENT_X, layout.TANGENT_Z, layout.Z, layout.AT_BASE]]
        near = Solid(*self.model.values_at(layers, depths))
        speed = near.speed(waves)
        p = (columns[layout.ACROSS] * run + columns[layout.DOWN] * drop) / speed
        flux = near.density * speed * abs(columns[layout.DOWN] * run - columns[layout.ACROSS] * drop)

        # Each interface's coefficient is scaled to conserve energy. Plane waves have SV along the interface,
        # and rays have it turn with them, which changes its sign for waves that go up.
        beyond = (layers + np.where(at_base > 0, 1, -1))[:, :-1]
        far = Solid(*self.model.values_at(beyond.clip(0), depths[:, :-1]))
        far, passes = far._replace(density=far.density * (beyond >= 0)), np.diff(layers) != 0
        here = Solid(*(column[:, :-1] for column in near))
        onward = Solid(*np.where(passes, far, here))
        onward_speed = onward.speed(waves[1:])
        onward_flux = onward.density * onward_speed * np.sqrt(abs(1 - (p[:, :-1] * onward_speed) ** 2))
        factors = chosen(scattering(p[:, :-1], here, far), slot_of(waves[:-1], waves[1:], passes))
        flips = ((waves == SV) & (at_base == 0)).sum(axis=1)
        flips += ((waves[1:] == SV) & ((at_base[:, :-1] > 0) != passes)).sum(axis=1)
        amplitude = (factors * np.sqrt(onward_flux / flux[:, :-1])).prod(axis=1) * (-1) ** flips

        width, swept, caustics = columns[[layout.WIDTH, layout.SWEPT, layout.CAUSTICS], :, -1]
        surface, leaving = (
            Solid(*(column[:, -1] for column in near)),
            self.solid.vp if waves[0] == P else self.solid.vs,
        )
        tube = surface.density * speed[:, -1] * abs(width) * swept / leaving
        amplitude *= np.sqrt(self.solid.density * leaving / tube) * 1j ** caustics.astype(int)
        normal, along, transverse = amplitude * surface_motion(p[:, -1], surface, waves[-1])
        run, drop = run[:, -1], drop[:, -1]
        return np.array([along * drop + normal * run, along * run - normal * drop, transverse])


def _extended(corners: Floats) -> Floats:
    """With level ends far away, and without corners that do not bend it."""
    points = np.vstack([(-_FAR_KM, corners[0, 1]), corners, (_FAR_KM, corners[-1, 1])])
    slopes = np.diff(points[:, 1]) / np.diff(points[:, 0])
    return points[np.concatenate([[True], np.diff(slopes) != 0, [True]])]
