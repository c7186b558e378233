"""Models as the kernels take them: flat layers with their moduli, for one kind of wave."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.flattening import EARTH_RADIUS_KM, FlatStack, flatten
from seisbatch.earth.layered import LayeredModel, layer_at, snap_to_interfaces
from seisbatch.surface.kernel.layout import DENSITY, THICKNESS, A, C, F, L

Wave = Literal["love", "rayleigh"]
WAVES: tuple[Wave, ...] = get_args(Wave)

RADIUS_KM = 6370.0
"""That of CPS's modal programs. The last kilometre would move a deep overtone by 1e-5."""
_TO_EARTH = EARTH_RADIUS_KM / RADIUS_KM
_FLAT = np.broadcast_to(1.0, 1)
_GOLDEN = (5**0.5 - 1) / 2


class Layers(NamedTuple):
    """The elastic columns of some models with as many layers each, [model, layer], as in `LayeredModel`."""

    thickness_km: Floats
    vp: Floats
    vs: Floats
    density: Floats
    vph: Floats | None = None
    vsh: Floats | None = None
    vpf: Floats | None = None

    @classmethod
    def of(cls, *models: LayeredModel) -> "Layers":
        names = (name for name in cls._fields if getattr(models[0], name) is not None)
        return cls(*(np.array([getattr(model, name) for model in models]) for name in names))


class Sphere(NamedTuple):
    """What flattening does to each layer, [model, layer]: factors on speeds and density, and lengths."""

    speed_up: Floats
    lightening: Floats
    flat_thickness_km: Floats
    top_radius_km: Floats


@dataclass(frozen=True, eq=False)
class Stack:
    """`columns` is [6, model, layer]: thickness in km, density in g/cm³, and A (or N), C, F and L in GPa."""

    wave: Wave
    layers: Layers
    sphere: Sphere | None
    columns: Floats

    @property
    def love(self) -> bool:
        return self.wave == "love"

    def curvature(self, omega: Floats, speeds: Floats) -> Floats:
        """The sphere's wavenumber over the flat one (Schwab and Knopoff 1972), or 1."""
        if self.sphere is None:
            return _FLAT
        return np.hypot(1, (1.5 if self.love else 0.5) * speeds / (RADIUS_KM * omega))


class Cut(NamedTuple):
    """A stack's columns with interfaces added, the layer of each piece, and the piece at each depth."""

    columns: Floats
    owners: Integers
    nodes: Integers


def build_stack(layers: Layers, wave: Wave, spherical: bool) -> Stack:
    thickness, vp, vs, density, vph, vsh, vpf = layers
    columns = np.empty((6, *vp.shape))
    columns[THICKNESS], columns[DENSITY] = abs(thickness), density
    np.square(vp, out=columns[C])
    np.square(vs, out=columns[L])
    if vph is None or vsh is None or vpf is None:
        columns[A], columns[F] = columns[L if wave == "love" else C], columns[C] - 2 * columns[L]
    else:
        columns[A] = vsh * vsh if wave == "love" else np.where(vs > 0, vph * vph, columns[C])
        columns[F] = np.where(vs > 0, vpf * vpf, columns[C])
    sphere = _flattening(thickness, wave) if spherical else None
    if sphere is not None:
        columns[THICKNESS] = sphere.flat_thickness_km
        columns[DENSITY] *= sphere.lightening
        columns[A:] *= sphere.speed_up**2
    columns[A:] *= columns[DENSITY]
    if np.count_nonzero(vs) < vs.size:
        _fill_empty_layers(columns)
    return Stack(wave, layers, sphere, columns)


def stack_of(model: LayeredModel, wave: Wave) -> Stack:
    return build_stack(Layers.of(model), wave, model.spherical)


def _fill_empty_layers(columns: Floats) -> None:
    """A fluid of no thickness would let solids slide, and such a solid would flap. They become the next."""
    for layer in np.flatnonzero((columns[THICKNESS, :, :-1] == 0).any(axis=0))[::-1]:
        fluid = columns[L, :, layer : layer + 2] == 0
        changed = (columns[THICKNESS, :, layer] == 0) & (fluid[:, 0] != fluid[:, 1])
        columns[DENSITY:, changed, layer] = columns[DENSITY:, changed, layer + 1]


def _unit_shells(thickness_km: Floats) -> FlatStack:
    """Shells of unit speed and density, whose flat values are the factors, scaled to `flatten`'s sphere."""
    return flatten(LayeredModel(_TO_EARTH * thickness_km, 1.0, 0.5, 1.0, spherical=True))


def _flattening(thickness_km: Floats, wave: Wave) -> Sphere:
    distinct, which = np.unique(thickness_km, axis=0, return_inverse=True)
    rows = []
    for thickness in distinct:
        flat = _unit_shells(thickness)
        density = flat.sh_density if wave == "love" else flat.psv_density
        radii = RADIUS_KM - flat.model.interfaces_km[:-1] / _TO_EARTH
        rows.append((flat.vp, density, np.diff(flat.interfaces) / _TO_EARTH, radii))
    return Sphere(*np.swapaxes(rows, 0, 1)[:, which.ravel()])


def flat_depths(model: LayeredModel, depths_km: Floats) -> tuple[Floats, Floats]:
    """The tops of the layers, and these depths, in the model's stack."""
    if not model.spherical:
        return model.interfaces_km[:-1], snap_to_interfaces(model.interfaces_km, depths_km)
    flat = _unit_shells(model.thickness_km)
    return flat.interfaces[:-1] / _TO_EARTH, flat.depths(_TO_EARTH * depths_km) / _TO_EARTH


def uncut(stack: Stack) -> Cut:
    return Cut(stack.columns, np.arange(stack.columns.shape[2]), np.empty(0, np.int64))


def detuned(cut: Cut, chosen: Array) -> Cut:
    """With the chosen layers cut in the golden ratio, and so with other modes when their faces are clamped.

    A layer's stiffness has a pole at each such mode, and loses digits at a root that is close to one.
    """
    copies = 1 + chosen
    columns = cut.columns.repeat(copies, axis=2)
    columns[THICKNESS][:, chosen.repeat(copies)] *= np.tile([_GOLDEN, 1 - _GOLDEN], chosen.sum())
    return Cut(columns, cut.owners.repeat(copies), (np.cumsum(copies) - copies)[cut.nodes])


def cut_at(stack: Stack, tops: Floats, depths: Floats) -> Cut:
    """A stack of one model, cut at some of its own depths. One on an interface is in the layer below."""
    added = np.setdiff1d(depths, tops)
    holders = layer_at(np.append(tops, np.inf), added)
    faces, owners = np.insert(tops, holders + 1, added), np.insert(np.arange(len(tops)), holders + 1, holders)
    columns = np.ascontiguousarray(stack.columns[..., owners])
    split = np.isin(owners, holders)
    columns[THICKNESS, 0, split] = np.diff(faces, append=faces[-1])[split]
    return Cut(columns, owners, layer_at(np.append(faces, np.inf), depths))
