"""The loop of relocation and inversion, as steps that each turn one state into the next.

A state is a set of arrays that is the same on every rank, so a run can resume from any, on any number of
ranks.
"""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.errors import SharedError
from seisbatch.tomography import appraisal, teleseisms
from seisbatch.tomography.eikonal import Eikonal, Store, in_memory
from seisbatch.tomography.location import FIXED
from seisbatch.tomography.observations import Observations, Sources
from seisbatch.tomography.picks import TELESEISM, Picks
from seisbatch.tomography.problem import MISFITS, Problem
from seisbatch.tomography.quality import summary
from seisbatch.tomography.regularisation import Regularisation
from seisbatch.tomography.relocation import eikonal_for, event_batches, relocated, tracer_for
from seisbatch.tomography.settings import Settings
from seisbatch.tomography.solvers import solver_for
from seisbatch.tomography.system import System
from seisbatch.tomography.team import Team
from seisbatch.tomography.tracers import Tracer

State = dict[str, Array]

_LARGEST_CHANGE = 1.5  # the factor by which one update may change a slowness
_WORSE = 1.05  # the growth of a misfit that is worth a warning

log = logging.getLogger(__name__)


class Batch(NamedTuple):
    """Some of a rank's events, and their places among all events, picks and teleseismic picks."""

    picks: Picks
    events: slice
    rows: slice
    far_rows: slice


class Inversion:
    def __init__(self, problem: Problem, team: Team | None = None, store: Store = in_memory) -> None:
        self.problem, self.team, self._store = problem, team or Team(), store
        self.geometry = problem.geometry
        picks = replace(problem.picks, weight=problem.picks.weight * ~problem.held_out)
        first, end = np.searchsorted(picks.starts[:-1], self.team.cuts(len(picks))[self.team.rank :][:2])
        end = len(picks.events) if self.team.rank == self.team.size - 1 else end
        far_before = np.append(0, np.cumsum(picks.kind == TELESEISM))
        self.batches = []
        for events in event_batches(picks.of_events(np.arange(first, end))):
            ends = first + np.array([events[0], events[-1] + 1] if events.size else [0, 0])
            spans = (slice(*pair) for pair in (ends, picks.starts[ends], far_before[picks.starts[ends]]))
            self.batches.append(Batch(picks.of_events(first + events), *spans))
        self._eikonal: Eikonal | None = None
        self._tracer: tuple[int, Tracer] | None = None

    def step(self, number: int, state: Mapping[str, Array]) -> State:
        """The state after a step of `problem.steps`, from the one before."""
        name = self.problem.steps[number]
        if name == "appraisal":
            return {**state, **self._appraise(number, state)}
        if name == "start":
            return self._start()
        return self._relocate(number, self._update(number, dict(state), layered=name == "layers"))

    def _joined(self, parts: list[Array]) -> Array:
        return self.team.joined(np.concatenate(parts))

    def _start(self) -> State:
        model, entries = self.problem.model, [np.zeros((0, 4))]
        for batch in self.batches:
            for event in np.flatnonzero(
                (batch.picks.events.kind == TELESEISM) & (np.diff(batch.picks.starts) > 0)
            ):
                entries.append(teleseisms.entries(batch.picks, int(event), model, self.geometry))
        state = {
            "slowness": model.slowness,
            "start_slowness": model.slowness,
            "terms": np.zeros((len(self.problem.picks.stations), 2)),
            "entries": self._joined(entries),
            "misfits": np.zeros((0, len(MISFITS))),
        }
        if (lost := np.isnan(state["entries"][:, 0]).sum()) and not self.team.rank:
            log.warning(
                "%d teleseismic picks are not used, as their rays do not come up through the base at %g km",
                lost,
                model.bases_km[-1],
            )
        self._anchor_residuals(state)
        state = self._relocate(0, state)
        return state | {"first_residual_s": state["residual_s"], "first_weight": state["weight"]}

    def _anchor_residuals(self, state: State) -> None:
        """Picks given as residuals enter at such a time that the starting model leaves just those."""
        picks, entries = self.problem.picks, state["entries"]
        far = np.flatnonzero(picks.kind == TELESEISM)
        if (
            chosen := np.flatnonzero(picks.events.relative[picks.event[far]] & np.isfinite(entries[:, 0]))
        ).size:
            rays = np.arange(len(chosen)), picks.station[far[chosen]], picks.phase[far[chosen]]
            entries[chosen, 3] = -self.tracer(0, state).arrivals(entries[chosen], *rays).time_s

    def tracer(self, number: int, state: Mapping[str, Array]) -> Tracer:
        """In the model that a step ends with."""
        problem = self.problem
        if self._tracer is None or self._tracer[0] != number:
            self._tracer, model = None, problem.model.with_slowness(state["slowness"])
            if self._eikonal is None and not model.is_layered():
                start = problem.model.with_slowness(state["start_slowness"])
                self._eikonal = eikonal_for(
                    problem.picks, start, self.geometry, problem.rules, state["entries"][:, :3]
                )
            self._tracer = (
                number,
                tracer_for(
                    model, self.geometry, self._eikonal, self._store, f"fields-{number}", state["terms"]
                ),
            )
        return self._tracer[1]

    def observations(
        self, tracer: Tracer, state: Mapping[str, Array]
    ) -> Iterator[tuple[Batch, Observations]]:
        for batch in self.batches:
            of_events = (state[name][batch.events] for name in ("hypocentres", "status", "grade"))
            sources = Sources(*of_events, state["entries"][batch.far_rows])  # type: ignore[call-arg]
            yield batch, Observations(tracer, batch.picks, sources, self.problem.rules, self.problem.settings)

    def _relocate(self, number: int, state: State) -> State:
        problem, tracer, found = self.problem, self.tracer(number, state), []
        rules = (
            problem.rules if problem.settings.relocate else replace(problem.rules, max_steps=0, search=False)
        )
        if number:
            rules = replace(rules, fixed_depth_steps=0, first_residual_cutoff_s=None)
        for batch in self.batches:
            hypocentres, columns = relocated(
                tracer, batch.picks, rules, state["hypocentres"][batch.events] if number else None
            )
            found.append(columns | {"hypocentres": hypocentres})
        state |= {
            name: self._joined([part[name] for part in found])
            for name in found[0]
            if name not in ("residual_s", "weight")
        }
        sums, residuals, weights = np.zeros((2, len(MISFITS))), [], []
        for batch, seen in self.observations(tracer, state):
            sums += seen.misfit_sums((problem.picks.weight * problem.held_out)[batch.rows])
            residuals.append(seen.spread(seen.residual_s))
            weights.append(seen.spread(seen.weights, 0))
        squares, total = self.team.sum(sums)
        misfits = np.sqrt(np.divide(squares, total, out=np.full(len(total), np.nan), where=total > 0))
        state |= {
            "residual_s": self._joined(residuals),
            "weight": self._joined(weights),
            "misfits": np.vstack([state["misfits"], misfits]),
        }
        if not self.team.rank:
            fits = ", ".join(
                f"{name} {value:.4f} s" for name, value in zip(MISFITS, misfits, strict=True) if value >= 0
            )
            events = f"; {summary(state['status'])}" * bool(
                problem.settings.relocate and (state["status"] != FIXED).any()
            )
            log.info("%s: weighted RMS of %s%s", problem.step_name(number), fits or "nothing", events)
            if number and (misfits > _WORSE * state["misfits"][-2])[:-1].any():
                log.warning("this model fits worse than the last; lower slowness_error, or add smoothing")
        return state

    def system(
        self, tracer: Tracer, state: Mapping[str, Array], prior: Regularisation, settings: Settings
    ) -> System:
        parts = [seen.equations() for _, seen in self.observations(tracer, state)]
        may_change = np.append(
            settings.may_change(tracer.model), np.full(state["terms"].size, settings.station_terms)
        )
        system = System(parts, prior.matrix, may_change, settings.min_hits, self.team)
        if not system.size:
            raise SharedError(
                f"no block that may change is crossed by {settings.min_hits} rays "
                f"({summary(state['status'])}); "
                "check the picks, the cutoffs, worst_grade and fixed_layers"
            )
        return system

    def regularisation(self, state: Mapping[str, Array]) -> Regularisation:
        problem = self.problem
        return Regularisation(
            problem.model.with_slowness(state["start_slowness"]),
            len(problem.picks.stations),
            problem.settings,
        )

    def _update(self, number: int, state: State, *, layered: bool) -> State:
        problem, settings = self.problem, self.problem.settings
        if layered:
            settings, model = (
                problem.layer_settings,
                problem.model.with_slowness(state["slowness"]).layer_means(),
            )
            tracer = Tracer(model, self.geometry, state["terms"])
            prior = Regularisation(problem.model.layer_means(), len(problem.picks.stations), settings)
        else:
            tracer, prior = self.tracer(number - 1, state), self.regularisation(state)
        system, slowness = self.system(tracer, state, prior, settings), tracer.model.slowness
        right = (
            system.data_pull([part.residual for part in system.parts])
            - prior.pull(slowness, state["terms"])[system.active]
        )
        with solver_for(system, settings) as solve:
            step = solve(right)
        state["fits"] = system.fits(step)
        of_blocks, of_stations = np.split(system.spread(step), [slowness.size])
        asked = slowness + of_blocks.reshape(2, -1)
        allowed = asked.clip(slowness / _LARGEST_CHANGE, slowness * _LARGEST_CHANGE).clip(1 / 29, 99)
        if (held := np.count_nonzero(allowed != asked)) and not self.team.rank:
            log.warning(
                "the change of %d slownesses was cut to a factor of %g; the damping is too weak",
                held,
                _LARGEST_CHANGE,
            )
        state |= {
            "slowness": allowed[:, problem.model.block_layers] if layered else allowed,
            "terms": state["terms"] + of_stations.reshape(-1, 2),
        }
        return state | {"start_slowness": state["slowness"]} if layered else state

    def _appraise(self, number: int, state: Mapping[str, Array]) -> State:
        problem, settings, tracer = self.problem, self.problem.settings, self.tracer(number - 1, state)
        start, prior = problem.model.with_slowness(state["start_slowness"]), self.regularisation(state)
        system = self.system(tracer, state, prior, settings)

        def of_blocks(values: Array) -> Array:
            return values[: state["slowness"].size].reshape(2, -1)

        found = {"hits": of_blocks(system.hits), "lengths_km": of_blocks(system.lengths)}
        found["diagonal"] = of_blocks(system.spread(system.data_diagonal))
        if settings.couplings:
            found["couplings"] = appraisal.couplings(system, start)
        if settings.resolution:
            resolution, variance = appraisal.resolution_and_variance(system, settings)
            found["resolution"] = of_blocks(system.spread(resolution))
            found["relative_error"] = np.sqrt(of_blocks(system.spread(variance, np.nan))) / state["slowness"]
        for name in ("checkerboard", "spikes"):
            if every := getattr(settings, name):
                change, noise = (
                    appraisal.pattern(start, every, spikes=name == "spikes"),
                    self._noise(tracer, state),
                )
                found[name] = np.vstack(
                    [change, appraisal.recovered(system, prior, start, change, noise, settings)]
                )
        if settings.trade_off:
            change = np.append(state["slowness"] - state["start_slowness"], state["terms"])
            found["trade_off"] = appraisal.trade_off(
                system, start, change, float(state["weight"].sum()), settings
            )
        return found

    def _noise(self, tracer: Tracer, state: Mapping[str, Array]) -> list[Floats]:
        """Of each pick's stated error, for the weighted equations, and the same on any number of ranks."""
        noise = np.random.default_rng([self.problem.settings.seed, 1]).normal(size=len(self.problem.picks))
        return [
            (noise[batch.rows][seen.rows] * np.sqrt(seen.factors))[seen.used()]
            for batch, seen in self.observations(tracer, state)
        ]
