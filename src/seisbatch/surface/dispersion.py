"""The surface waves of a model at some periods: the settings, the result, and the public function."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, physical_vector, require_choice
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError
from seisbatch.surface import checks
from seisbatch.surface.ensembles import alike_groups, shared_speed_changes
from seisbatch.surface.roots import find_all_speeds
from seisbatch.surface.stack import WAVES, Cut, Layers, Stack, Wave, build_stack, cut_at, flat_depths, uncut
from seisbatch.surface.waves import Modes, describe_stack, mapped

Attenuation = Literal["futterman", "kjartansson", "noncausal", "none"]


@dataclass(frozen=True, eq=False)
class Dispersion:
    """Surface waves at some periods. From a job with a list of models, each array has [model] in front.

    Attributes:
        models: Those of the job, or the one.
        love, rayleigh: The arrays of each wave, or None if it was not asked for.
        depths_km: Where the eigenfunctions are; None if at the top of each layer.
        attenuation: The law that Q followed, or "none".
    """

    models: Sequence[LayeredModel] = field(repr=False)
    periods_s: Floats
    love: Modes | None
    rayleigh: Modes | None
    depths_km: Floats | None = field(repr=False)
    attenuation: Attenuation

    @property
    def frequencies_hz(self) -> Floats:
        return 1 / self.periods_s

    @property
    def waves(self) -> dict[Wave, Modes]:
        """Those of `love` and `rayleigh` that were computed, by name."""
        return {wave: modes for wave in WAVES if (modes := getattr(self, wave)) is not None}

    def of_model(self, index: int) -> "Dispersion":
        """The result for one of the models, counted from 0, with no axis for them."""
        if not -len(self.models) <= index < len(self.models):
            raise FieldError("index", f"there is no model {index}; give 0 to {len(self.models) - 1}")
        if all(modes.phase_velocity.ndim == 2 for modes in self.waves.values()):
            return self
        model, waves = self.models[index], {}
        for wave, modes in self.waves.items():
            one = mapped(modes, lambda values: values[index])
            # Models with fewer layers than the others were padded.
            depths = len(model) if self.depths_km is None else None
            waves[wave] = replace(
                one,
                eigenfunctions={name: values[..., :depths] for name, values in one.eigenfunctions.items()},
                derivatives={
                    name: values[..., : len(model)]
                    for name, values in one.derivatives.items()
                    if getattr(model, name) is not None
                },
            )
        return replace(self, models=(model,), love=waves.get("love"), rayleigh=waves.get("rayleigh"))


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `surface_waves` but the model, checked."""

    periods_s: Floats
    waves: tuple[Wave, ...]
    modes: int | None
    attenuation: Attenuation
    eigenfunctions: bool
    depths_km: Floats | None
    derivatives: bool

    @classmethod
    def checked(
        cls,
        models: Sequence[LayeredModel],
        periods_s: ArrayLike,
        waves: str | Sequence[str],
        modes: int | None,
        attenuation: Attenuation,
        eigenfunctions: bool,
        depths_km: ArrayLike | None,
        derivatives: bool,
    ) -> "Request":
        require_choice("attenuation", attenuation, get_args(Attenuation))
        depths = None if depths_km is None else physical_vector("depths_km", depths_km)
        request = cls(
            checks.checked_periods("periods_s", periods_s),
            checks.checked_waves(waves),
            checks.checked_mode_limit("modes", modes),
            attenuation,
            eigenfunctions or depths is not None,
            depths,
            derivatives,
        )
        for model in models:
            checks.require_stable(model)
            if depths is not None:
                checks.require_below_top("depths_km", model, depths)
                flat_depths(model, depths)
        checks.require_some_waves(models, request.waves, "ask for Rayleigh waves")
        return request

    def changes(self, models: Sequence[LayeredModel], omega: Floats) -> Floats | None:
        return None if self.attenuation == "none" else shared_speed_changes(models, omega, self.attenuation)

    def groups(self, models: Sequence[LayeredModel]) -> list[list[int]]:
        """The places of the models that can be solved together. Eigenfunctions need a cut of each."""
        return [[place] for place in range(len(models))] if self.eigenfunctions else alike_groups(models)

    def solve(self, group: Sequence[LayeredModel], periods: slice = slice(None)) -> dict[Wave, Modes]:
        """With [model] in front of every array."""
        omega, first, layers = 2 * np.pi / self.periods_s[periods], group[0], Layers.of(*group)
        changes, found = self.changes(group, omega), {}
        for wave in self.waves:
            stack = build_stack(layers, wave, first.spherical)
            speeds, cut = find_all_speeds(stack, omega, self.modes), self._cut(stack, first)
            found[wave] = describe_stack(
                stack, cut, omega, speeds, changes=changes, derivatives=self.derivatives
            )
        return found

    def _cut(self, stack: Stack, model: LayeredModel) -> Cut:
        if not self.eigenfunctions:
            return uncut(stack)
        depths = model.interfaces_km[:-1] if self.depths_km is None else self.depths_km
        return cut_at(stack, *flat_depths(model, depths))


def surface_waves(
    model: LayeredModel,
    periods_s: ArrayLike,
    *,
    waves: str | Sequence[str] = WAVES,
    modes: int | None = None,
    attenuation: Attenuation = "futterman",
    eigenfunctions: bool = False,
    depths_km: ArrayLike | None = None,
    derivatives: bool = False,
) -> Dispersion:
    """Every trapped Love and Rayleigh mode of a model, at each period on its own.

    Args:
        waves: "love", "rayleigh" or both.
        modes: How many of the slowest to keep, if not all.
        attenuation: "futterman", "kjartansson", "noncausal", or "none" to leave out the model's Q.
        eigenfunctions: Whether to keep them, at the top of each layer.
        depths_km: Keep them at these depths instead. One on an interface is in the layer below.
        derivatives: Whether to keep those of the phase velocity, by each column of the model.
    """
    request = Request.checked(
        [model], periods_s, waves, modes, attenuation, eigenfunctions, depths_km, derivatives
    )
    found = {wave: mapped(modes, lambda values: values[0]) for wave, modes in request.solve([model]).items()}
    love, rayleigh = found.get("love"), found.get("rayleigh")
    return Dispersion((model,), request.periods_s, love, rayleigh, request.depths_km, attenuation)
