"""A tomography, checked, and its result."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.blocks import BlockModel
from seisbatch.tomography.geometry import Geometry
from seisbatch.tomography.picks import Picks
from seisbatch.tomography.quality import Locations
from seisbatch.tomography.relocation import check_sources
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.settings import Settings

MISFITS = ("local", "local P", "local S", "shots", "teleseisms", "held out")


@dataclass(frozen=True, eq=False)
class Tomogram:
    """Arrays for blocks have shape (2, blocks), for P and S. Those that were not asked for are None.

    Attributes:
        model, start: The last model, and the one that the 3-D updates began from: the best 1-D one, if that
            was sought.
        locations: In the last model, with the residuals of all picks. A teleseism's are less their mean.
        first_residual_s: The same in the starting model, after locating there.
        held_out: Whether each pick was kept from both the locations and the model.
        misfits: The weighted RMS residual in s, at the start and after each update, by the names in
            `MISFITS`.
        station_terms_s: Added to computed times, beyond the stations' own corrections; shape (stations, 2).
        hits, lengths_km: The rays through each block, and their summed length.
        resolution, relative_error: The diagonal of the resolution matrix, and the standard error over the
            slowness.
        checkerboard, spikes: Three rows: the relative change of speed put in, and those recovered for P and
            S.
        trade_off: Rows of a factor on the prior errors, the misfit in s, and the RMS relative change of
            slowness.
    """

    model: BlockModel
    start: BlockModel
    locations: Locations
    first_residual_s: Floats
    held_out: Array
    misfits: Mapping[str, Floats]
    station_terms_s: Floats
    hits: Integers
    lengths_km: Floats
    resolution: Floats | None = None
    relative_error: Floats | None = None
    checkerboard: Floats | None = None
    spikes: Floats | None = None
    trade_off: Floats | None = None

    @property
    def variance_reductions(self) -> dict[str, float]:
        """The part of each kind of squared misfit that the updates have removed."""
        return {name: float(1 - (rms[-1] / rms[0]) ** 2) for name, rms in self.misfits.items() if rms[0] > 0}

    def block_columns(self) -> dict[str, Array]:
        """Every value that the blocks have, by a name such as vp, hits_s or checkerboard_p."""
        columns = {
            "vp": self.model.vp,
            "vs": self.model.vs,
            "vp_start": self.start.vp,
            "vs_start": self.start.vs,
        }
        for name in ("hits", "lengths_km", "resolution", "relative_error", "checkerboard", "spikes"):
            if (rows := getattr(self, name)) is not None:
                columns |= {
                    f"{name}_{ending}": row
                    for ending, row in zip(("in", "p", "s")[-len(rows) :], rows, strict=True)
                }
        return columns


@dataclass(frozen=True, eq=False)
class Problem:
    picks: Picks
    model: BlockModel
    rules: Rules
    settings: Settings

    def __post_init__(self) -> None:
        self.settings.check_against(self.model)
        check_sources(self.picks, self.model, self.geometry)

    @cached_property
    def geometry(self) -> Geometry:
        return Geometry(self.picks, self.model, ellipticity=self.rules.ellipticity)

    @cached_property
    def held_out(self) -> Array:
        return np.random.default_rng([self.settings.seed, 0]).random(len(self.picks)) < self.settings.holdout

    @cached_property
    def steps(self) -> list[str]:
        return [
            "start",
            *["layers"] * self.settings.best_1d_iterations,
            *["blocks"] * self.settings.iterations,
            "appraisal",
        ]

    def step_name(self, number: int) -> str:
        name = self.steps[number]
        return (
            "start"
            if not number
            else f"{'1-D ' * (name == 'layers')}update {self.steps[: number + 1].count(name)}"
        )

    @cached_property
    def layer_settings(self) -> Settings:
        """For the best 1-D model: each layer has the mean error of its blocks."""
        model, settings = self.model, self.settings
        errors = (1 / np.sqrt(settings.dampers(model)) / model.slowness)[:, model.groups]
        means = np.add.reduceat(errors, model.cell_starts[:-1], axis=1) / np.diff(model.cell_starts)
        return replace(
            settings,
            slowness_error=means,
            inverse_covariance=None,
            free=None,
            prior=bool(settings.prior),
            smoothing=0,
        )

    def result(self, state: Mapping[str, Array]) -> Tomogram:
        model = self.model.with_slowness(state["slowness"])
        columns = {field.name: state[field.name] for field in fields(Locations)[2:]}
        return Tomogram(
            model,
            self.model.with_slowness(state["start_slowness"]),
            Locations(self.picks, model, **columns),
            state["first_residual_s"],
            self.held_out,
            {
                name: rms
                for name, rms in zip(MISFITS, state["misfits"].T, strict=True)
                if not np.isnan(rms).all()
            },
            state["terms"],
            **{field.name: state[field.name] for field in fields(Tomogram)[7:] if field.name in state},
        )
