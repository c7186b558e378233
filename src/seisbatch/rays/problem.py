"""Which rays are wanted where, checked once, and the tasks that compute them."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from seisbatch.arrays import Complexes, Floats, Integers, physical_vector, require, require_choice
from seisbatch.earth.attenuation import LAWS, AttenuationLaw
from seisbatch.earth.dipping import SectionModel
from seisbatch.earth.flattening import FlatStack, flatten
from seisbatch.earth.layered import LayeredModel
from seisbatch.earth.slowness import SH
from seisbatch.errors import FieldError, InputError
from seisbatch.rays.arrivals import Found
from seisbatch.rays.cagniard import Contours
from seisbatch.rays.codes import RayCode, leaving_name
from seisbatch.rays.coefficients import Solid
from seisbatch.rays.enumeration import RayChoice, enumerate_rays
from seisbatch.rays.flat import FlatRays, Span
from seisbatch.rays.lifetimes import Lifetimes, lifetimes
from seisbatch.rays.shooting import Fan
from seisbatch.rays.sums import summed_spectra, with_mean_q
from seisbatch.waveforms.survey import Survey
from seisbatch.wavenumber.splitting import WAVES, chosen_waves

Method = Literal["generalized", "asymptotic"]
Direction = Literal["+x", "-x"]
Model = LayeredModel | SectionModel

MOST_DISTANCES = 128  # in a task of a section, which shoots each fan anew; other tasks have a quarter

_RAYS_A_TASK, _CODES_A_TASK = 2048, 128
_BURIAL = 1e-5  # of the way that the slowest wave goes in a sample
_LONGEST_SAMPLE_S = 0.1

log = logging.getLogger(__name__)


class Pair(NamedTuple):
    """The rays between a source and a receiver depth. Lifetimes are those of generalized rays."""

    place: Span | Fan
    rays: list[RayCode]
    lives: Lifetimes | None


class Part(NamedTuple):
    """A task: some rays, by their numbers in their pair, at some distances."""

    source: int
    receiver: int
    distances: slice
    rays: Integers


@dataclass(frozen=True, eq=False)
class RayProblem:
    """A model, a survey and the settings of `ray_functions`, which documents them.

    Attributes:
        method: None for generalized rays where the model allows them.
        traces: Without them, the survey's windows are not used.
        listed: The rays, if they are not to be enumerated.
    """

    model: Model
    survey: Survey
    method: Method | None = None
    choice: RayChoice = field(default_factory=RayChoice)
    source_waves: tuple[str, ...] = WAVES
    near_field: bool = True
    attenuation: AttenuationLaw = "futterman"
    source_x_km: float = 0.0
    direction: Direction = "+x"
    traces: bool = True
    listed: Sequence[RayCode] | None = None

    def __post_init__(self) -> None:
        flat = isinstance(self.model, LayeredModel)
        object.__setattr__(self, "method", self.method or ("generalized" if flat else "asymptotic"))
        object.__setattr__(self, "source_waves", chosen_waves("source_waves", self.source_waves))
        object.__setattr__(self, "source_x_km", float(physical_vector("source_x_km", self.source_x_km)[0]))
        require_choice("method", self.method, get_args(Method))
        require_choice("attenuation", self.attenuation, LAWS)
        require_choice("direction", self.direction, get_args(Direction))
        require_solids(self.model)
        if flat:
            self._check_depths()
            return
        if self.generalized:
            raise FieldError(
                "method",
                f"generalized rays need level layers of constant velocity, which {self.model.name} "
                "does not have; use asymptotic ones",
            )
        depths = self.survey.receiver_depths_km
        problem = "{} km cannot be used: with gradients or dips, receivers are on the surface; leave this out"
        require("receiver_depths_km", depths, (depths == 0) & (np.arange(len(depths)) == 0), problem)

    def _check_depths(self) -> None:
        survey, top = self.survey, self.layers.interfaces_km[0]
        for name in ("source_depths_km", "receiver_depths_km"):
            depths = getattr(survey, name)
            require(name, depths, depths >= top, f"{{}} km is above the surface, at {top + 0:g} km; lower it")
        apart = abs(survey.source_depths_km[:, None] - survey.receiver_depths_km).min()
        ranges = np.hypot(survey.distances_km, apart)
        problem = "at {} km the receiver is on the source; move it"
        require("distances_km", survey.distances_km, ranges > 0, problem)
        if self.generalized and self.traces:
            least = self.layers.vs.min() * survey.dt_s / 4
            problem = (
                f"at {{}} km the receiver is within {least:.3g} km of the source, a quarter sample of S, "
                "where generalized rays cannot be told apart; move it, or sample faster"
            )
            require("distances_km", survey.distances_km, ranges >= least, problem)
        self.stack.spreading(survey.distances_km)

    @property
    def generalized(self) -> bool:
        return self.method == "generalized"

    @property
    def in_section(self) -> bool:
        return isinstance(self.model, SectionModel)

    @property
    def interfaces_km(self) -> Sequence[Floats]:
        """The top of each layer, as rows of x and depth."""
        if isinstance(self.model, SectionModel):
            return self.model.interfaces_km
        return [np.array([[self.source_x_km, depth]]) for depth in self.model.interfaces_km[:-1]]

    @cached_property
    def layers(self) -> LayeredModel:
        """The model, or a section's layers with their Q."""
        model = self.model
        return model if isinstance(model, LayeredModel) else with_mean_q(model.tops, model.bottoms)

    @cached_property
    def stack(self) -> FlatStack:
        return flatten(self.layers)

    @cached_property
    def positions_km(self) -> Floats:
        """The x of the receivers."""
        return self.source_x_km + self.survey.distances_km * (1 if self.direction == "+x" else -1)

    def place(self, source: int, receiver: int) -> Span | Fan:
        survey = self.survey
        if isinstance(self.model, SectionModel):
            depth = float(survey.source_depths_km[source])
            return Fan(self.model, self.source_x_km, depth, self.choice.denied_interfaces)
        depths = self.stack.depths(
            np.array([survey.source_depths_km[source], survey.receiver_depths_km[receiver]])
        )
        least = _BURIAL * self.stack.vs.min() * min(survey.dt_s, _LONGEST_SAMPLE_S)
        return Span.between(self.stack, float(depths[0]), float(depths[1]), float(least))

    @cached_property
    def _pairs(self) -> dict[tuple[int, int], Pair]:
        return {}

    def pair(self, source: int, receiver: int) -> Pair:
        """The last one is kept, since tasks come pair by pair."""
        if (source, receiver) not in self._pairs:
            self._pairs.clear()
            self._pairs[source, receiver] = self._pair(self.place(source, receiver))
        return self._pairs[source, receiver]

    def _pair(self, place: Span | Fan) -> Pair:
        rays = list(self.listed or enumerate_rays(self.choice, place.ends))
        if isinstance(place, Fan):
            return Pair(place, list({ray[:2]: ray for ray in rays}.values()), None)
        return Pair(place, rays, lifetimes(place, rays) if self.generalized and self.traces else None)

    def parts(self) -> Iterator[Part]:
        """Those of the same traces come in a row. Rays that share kinematics, or cancel, are in one."""
        sources, receivers, distances = self.survey.shape
        most_rays = _CODES_A_TASK if self.in_section else _RAYS_A_TASK
        step = MOST_DISTANCES if self.in_section else MOST_DISTANCES // 4
        for source, receiver in np.ndindex(sources, receivers):
            place, rays, _ = self.pair(source, receiver)
            bundles = defaultdict(list)
            for number, ray in enumerate(rays):
                if self.in_section or ray.leaves_as in self.source_waves:
                    bundles[ray.media if isinstance(place, Fan) else place.heights(ray)].append(number)
            if not bundles:
                raise FieldError(
                    "source_waves", f"no ray leaves as {' or '.join(self.source_waves)}; allow more"
                )
            blocks: list[list[int]] = [[]]
            for bundle in bundles.values():
                if len(blocks[-1]) >= most_rays:
                    blocks.append([])
                blocks[-1] += bundle
            numbers = [np.array(block) for block in blocks]
            for first in range(0, distances, step):
                along = slice(first, min(first + step, distances))
                yield from (Part(source, receiver, along, block) for block in numbers)

    def source_solid(self, place: Span | Fan) -> Solid:
        if isinstance(place, Fan):
            return place.solid
        return Solid(*(column[0] for column in place.solid(np.array([place.ends.source_layer]))))

    def solve(self, part: Part) -> tuple[Found, Complexes | None]:
        """The arrivals, and if traces are wanted their spectra [distance, function, frequency]."""
        (place, every, lives), survey = self.pair(part.source, part.receiver), self.survey
        rays, distances = [every[number] for number in part.rays], survey.distances_km[part.distances]
        here = slice(part.source, part.source + 1), slice(part.receiver, part.receiver + 1), part.distances
        starts, spreading, spectra = survey.start_times_s(*here)[0, 0], self.stack.spreading(distances), None
        if isinstance(place, Fan):
            found = place.arrivals(rays, self.positions_km[part.distances])
            wanted = np.array(
                [[leaving_name(w, down) in self.source_waves for down in (False, True)] for w in range(3)]
            )
            found = found.take(wanted[found.wave, (np.cos(found.takeoff) > 0).astype(int)])
        else:
            flat = FlatRays(place, rays)
            found = flat.arrivals(distances, head_waves=self.generalized)
            found = found._replace(motion=found.motion * spreading[found.receiver, None])
            if lives is not None:
                own = Lifetimes(*(column[part.rays] for column in lives))
                contours = Contours(flat, own, survey, self.near_field)
                spectra = contours.spectra(distances, starts) * spreading[:, None, None]
        if self.traces and not self.generalized:
            spectra = summed_spectra(
                found, self.source_solid(place), self.layers, self.attenuation, survey, starts
            )
        return found._replace(ray=part.rays[found.ray]), spectra

    def warn_of_limits(self) -> None:
        if not (self.generalized and self.traces):
            return
        if (self.layers.qp > 0).any() or (self.layers.qs > 0).any():
            log.warning("generalized rays are elastic, so the Q of %s is not used", self.model.name)
        in_plane = [ray for ray in self.pair(0, 0).rays if len(ray.waves) > 1 and ray.waves[0] != SH]
        if in_plane and not any(len(set(ray.waves)) > 1 for ray in in_plane):
            log.warning(
                "without conversions, generalized rays of P and SV leave slow swings after the S waves, "
                "which the converted rays would cancel"
            )


def require_solids(model: Model) -> None:
    for layers in (model,) if isinstance(model, LayeredModel) else (model.tops, model.bottoms):
        if not layers.isotropic:
            raise InputError(
                f"{model.name} is transversely isotropic, and rays are not; use wavenumber integration"
            )
        if layers.fluid.any():
            raise InputError(
                f"{model.name}: layer {np.argmax(layers.fluid) + 1} is a fluid (Vs is 0), and rays take "
                "solids only; remove it, or use wavenumber integration"
            )
