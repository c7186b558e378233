"""The choices of an inversion, and what is known of its sub-events beforehand."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from seisbatch.arrays import finite_vector, physical_vector, require, require_choice, require_positive
from seisbatch.earth.layered import LayeredModel
from seisbatch.earth.teleseismic import DEEPEST_KM
from seisbatch.errors import FieldError
from seisbatch.source.forward import Surroundings
from seisbatch.source.freedom import FIXABLE, Freedom
from seisbatch.source.mantle import RECEIVER, Medium
from seisbatch.source.records import PHASES, TSTAR_S, BodyWave, Phase
from seisbatch.source.region import HALF_SPACE, SourceRegion
from seisbatch.source.subevents import ANGLES, MOST_TRIANGLES, PLACE, TENSOR, Rupture, SubEvent
from seisbatch.waveforms.instruments import PolesZeros, Response, wwssn_long_period, wwssn_short_period

Mechanism = Literal["double_couple", "deviatoric", "full"]
Comparison = Literal["amplitude", "shape"]

INSTRUMENTS = ("wwssn-lp", "wwssn-lp-30", "wwssn-sp", "displacement", "own")
MOST_SUBEVENTS, MOST_DEPTHS, MOST_SAMPLES = 12, 1000, 100_000


@dataclass(frozen=True)
class Guess:
    """Starting values, named as those of a `SubEvent`. What is left out is searched for."""

    strike: float | None = None
    dip: float | None = None
    rake: float | None = None
    moment_tensor_ned_nm: tuple[float, ...] | None = None
    depth_km: float | None = None
    moment_nm: float | None = None
    time_function: tuple[float, ...] | None = None
    delay_s: float | None = None
    offset_km: float = 0.0
    offset_azimuth: float = 0.0
    fixed: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in (*ANGLES, *PLACE):
            physical_vector(name, getattr(self, name) or 0)
        for name in ("moment_tensor_ned_nm", "time_function"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, tuple(finite_vector(name, getattr(self, name)).tolist()))
        if (tensor := self.moment_tensor_ned_nm) is not None:
            if len(tensor) != 6 or not any(tensor):
                raise FieldError("moment_tensor_ned_nm", "give nn, ee, dd, ne, nd and ed, not all of them 0")
            if any(getattr(self, name) is not None for name in ANGLES):
                raise FieldError("moment_tensor_ned_nm", "give a tensor or angles, not both")
        SubEvent((0, 0, 0), 0, 1 if self.moment_nm is None else self.moment_nm, self.time_function or (1,))
        if (self.delay_s or 0) < 0:
            raise FieldError("delay_s", f"{self.delay_s:g} s is negative; list the earliest sub-event first")
        object.__setattr__(self, "fixed", (self.fixed,) if isinstance(self.fixed, str) else tuple(self.fixed))
        for name in self.fixed:
            require_choice("fixed", name, FIXABLE)
            needed = "moment_tensor_ned_nm" if name in TENSOR else name
            if getattr(self, needed) is None:
                raise FieldError("fixed", f"{name} is to be fixed, and has no value; give {needed}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Settings:
    """docs/source.md describes them, as the keys of a job. Pairs are for P and for SH."""

    model: LayeredModel = HALF_SPACE
    receiver: Sequence[float] = RECEIVER
    rupture: Rupture | None = None
    tstar_s: Sequence[float] = tuple(TSTAR_S.values())
    instrument: str | Response | None = None
    high_pass_s: float | None = None
    low_pass_s: float | None = None
    mechanism: Mechanism = "double_couple"
    subevents: int | Sequence[Guess] = 1
    half_width_s: float | None = None
    triangles: int | None = None
    positive: bool = True
    depths_km: Sequence[float] | None = None
    fit: Comparison = "amplitude"
    window_s: Sequence[float] | None = None
    max_shift_s: Sequence[float] | None = None
    phase_weights: Sequence[float] = (1.0, 0.5)
    weights: Mapping[str, float] = field(default_factory=dict)
    azimuthal_weights: bool = True
    reject: bool = True
    bootstrap: int = 200
    seed: int = 0
    guesses: tuple[Guess, ...] = field(init=False, default=())

    def __post_init__(self) -> None:
        require_choice("mechanism", self.mechanism, get_args(Mechanism))
        require_choice("fit", self.fit, get_args(Comparison))
        if self.instrument is not None:
            response_of(self.instrument)
        for name in ("high_pass_s", "low_pass_s", "half_width_s"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        if (self.high_pass_s or np.inf) <= (self.low_pass_s or 0):
            raise FieldError("high_pass_s", "nothing would pass; give a longer period than low_pass_s")
        _require_count("triangles", 1 if self.triangles is None else self.triangles, 1, MOST_TRIANGLES)
        _require_count("bootstrap", self.bootstrap, 0, MOST_SAMPLES)
        _require_count("seed", self.seed, 0, 2**63 - 1)
        for name in ("window_s", "max_shift_s", "phase_weights", "tstar_s"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, per_phase(name, getattr(self, name)))
        if not any(self.phase_weights):
            raise FieldError("phase_weights", "both are 0; give P or SH some weight")
        if self.window_s is not None and min(self.window_s) < 2 * (self.half_width_s or 1):
            problem = f"{min(self.window_s):g} s is shorter than a triangle; leave a phase out by its weight"
            raise FieldError("window_s", problem)
        if not 0.01 <= (self.half_width_s or 1) <= 60:
            raise FieldError("half_width_s", f"{self.half_width_s:g} s cannot be used; give 0.01 to 60")
        for name, weight in self.weights.items():
            if not 0 <= weight <= 1e4:
                raise FieldError("weights", f"{name} has {weight:g}; give 0 to 10,000")
        object.__setattr__(self, "weights", {name.upper(): weight for name, weight in self.weights.items()})
        self._check_depths(self.surroundings.region)
        self._check_guesses()
        if self.rupture is not None and self.rupture.speed_km_s >= self.model.vp.max():
            problem = (
                f"at {self.rupture.speed_km_s:g} km/s it outruns every wave in {self.model.name}; lower it"
            )
            raise FieldError("rupture", problem)

    def _check_depths(self, region: SourceRegion) -> None:
        if self.depths_km is not None:
            depths = physical_vector("depths_km", self.depths_km)
            top = region.tops_km[0]
            problem = (
                f"{{}} km is not in the solid earth of {self.model.name}; give {top:g} to {DEEPEST_KM:g}"
            )
            require("depths_km", depths, (depths >= top) & (depths <= DEEPEST_KM), problem)
            _require_count("depths_km", len(depths), 1, MOST_DEPTHS)
            object.__setattr__(self, "depths_km", tuple(np.unique(depths).tolist()))

    def _check_guesses(self) -> None:
        count = len(self.subevents) if isinstance(self.subevents, Sequence) else self.subevents
        _require_count("subevents", count, 1, MOST_SUBEVENTS)
        guesses = tuple(self.subevents) if isinstance(self.subevents, Sequence) else (Guess(),) * count
        object.__setattr__(self, "guesses", guesses)
        if guesses[0].delay_s or guesses[0].offset_km:
            raise FieldError("subevents", "delays and offsets count from the first, so give that one none")
        foreign = TENSOR if self.mechanism == "double_couple" else ANGLES
        for guess in guesses:
            if guess.depth_km is not None:
                self.surroundings.region.layer_at(guess.depth_km)
            if names := [name for name in guess.fixed if name in foreign]:
                raise FieldError(
                    "subevents", f"{names[0]} is no unknown of the mechanism {self.mechanism}; do not fix it"
                )

    def require_named(self, records: Iterable[tuple[str, Phase]]) -> None:
        """Every one of `weights` must be meant for some of these stations and phases."""
        known = {name for record in set(records) for name in _names(*record)}
        for name in self.weights:
            if name not in known:
                raise FieldError("weights", f"no record is {name}; name one as ESK, II.ESK or II.ESK.SH")

    def applied_to(self, record: BodyWave) -> BodyWave:
        """With its station's weight, and its phase's t* if it has none of its own."""
        weight = next(
            (self.weights[name] for name in _names(record.station, record.phase) if name in self.weights), 1
        )
        tstar = of_phase(self.tstar_s, record.phase) if record.tstar_s is None else record.tstar_s
        return replace(record, weight=weight * record.weight, tstar_s=tstar)

    @cached_property
    def surroundings(self) -> Surroundings:
        return Surroundings(SourceRegion(self.model), medium_of(self.receiver), self.rupture)

    @property
    def freedoms(self) -> tuple[Freedom, ...]:
        first, *rest = (
            Freedom(frozenset(guess.fixed), self.mechanism == "full", self.positive) for guess in self.guesses
        )
        return first.holding(*PLACE[1:]), *rest


def _names(station: str, phase: Phase) -> list[str]:
    """The most particular first."""
    codes = station.upper(), station.upper().rpartition(".")[2]
    return [*(f"{code}.{phase}" for code in codes), *codes]


def of_phase(pair: Sequence[float], phase: Phase) -> float:
    return pair[PHASES.index(phase)]


def per_phase(name: str, values: float | Sequence[float]) -> tuple[float, ...]:
    pair = finite_vector(name, values)
    if len(pair) > 2 or not 0 <= pair.min() <= pair.max() <= 1e4:
        raise FieldError(name, f"{pair.tolist()} cannot be used; give 0 to 10,000, once or for P and for SH")
    return tuple(np.broadcast_to(pair, 2).tolist())


def medium_of(receiver: Sequence[float]) -> Medium:
    values = finite_vector("receiver", receiver).tolist()
    if len(values) != 3 or not (
        0 < values[1] < min(0.85 * values[0], 6.2) and values[0] < 11 and values[2] > 0
    ):
        raise FieldError(
            "receiver", f"{values} is not a rock; give Vp and Vs in km/s, and the density in g/cm^3"
        )
    return Medium(*values)


def response_of(instrument: str | Response) -> Response | None:
    """None stands for each record's own."""
    if not isinstance(instrument, str):
        return instrument
    require_choice("instrument", instrument, INSTRUMENTS)
    responses = wwssn_long_period(15), wwssn_long_period(30), wwssn_short_period(), PolesZeros(), None
    return responses[INSTRUMENTS.index(instrument)]


def _require_count(name: str, count: int, least: int, most: int) -> None:
    if not isinstance(count, int | np.integer) or not least <= count <= most:
        raise FieldError(name, f"{count} cannot be used; the count must be from {least} to {most:,}")
