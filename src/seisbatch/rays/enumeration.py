"""Every ray between a source and a receiver that a choice of waves and limits allows.

Rays grow a leg at a time. Those that have reached the same state share all that can follow, so they are
counted together, and none is written out until their number is known to be bearable.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from numbers import Integral
from typing import Literal, NamedTuple, get_args

from seisbatch.arrays import require_choice
from seisbatch.earth.slowness import SH, SV, P
from seisbatch.errors import FieldError
from seisbatch.rays.codes import RayCode

Conversions = Literal["none", "reflection", "transmission", "all"]

WAVE_TYPES = ("P", "SV", "SH")
DEFAULT_SEGMENTS = 4
MAX_RAYS = 200_000
MAX_LEGS = 10_000_000  # of all rays together

_MOST_STATES = 100_000
_COUNTLESS = 10**30
_TOP, _BASE = 0, 3  # Places in a layer are ranked downward, with the source and the receiver at 1 and 2.


@dataclass(frozen=True)
class RayChoice:
    """The keys of a job that choose rays; docs/rays.md describes them.

    Attributes:
        count_crossings: Count as CPS does, where passing the depth of the source or receiver ends a segment.
    """

    waves: Sequence[str] = WAVE_TYPES
    conversions: Conversions = "all"
    max_segments: int = DEFAULT_SEGMENTS
    denied_interfaces: Sequence[int] = ()
    reverberations: Mapping[int, int] = field(default_factory=dict)
    count_crossings: bool = False

    def __post_init__(self) -> None:
        listed = [self.waves] if isinstance(self.waves, str) else list(self.waves)
        names = {str(name).upper() for name in listed}
        if not names or not names <= set(WAVE_TYPES):
            raise FieldError("waves", f"{self.waves!r} cannot be used; list some of {', '.join(WAVE_TYPES)}")
        require_choice("conversions", self.conversions, get_args(Conversions))
        for name, values, least in (
            ("max_segments", [self.max_segments], 1),
            ("denied_interfaces", self.denied_interfaces, 1),
            ("reverberations", self.reverberations, 1),
            ("reverberations", self.reverberations.values(), 0),
        ):
            for value in values:
                if not isinstance(value, Integral) or value < least:
                    raise FieldError(name, f"{value!r} cannot be used; give a whole number from {least} on")
        object.__setattr__(self, "waves", tuple(name for name in WAVE_TYPES if name in names))
        object.__setattr__(self, "denied_interfaces", tuple(sorted(set(map(int, self.denied_interfaces)))))
        object.__setattr__(self, "reverberations", dict(sorted(self.reverberations.items())))

    def converts(self, reflected: bool) -> bool:
        allowed = ("all", "reflection" if reflected else "transmission")
        return "P" in self.waves and "SV" in self.waves and self.conversions in allowed


class Ends(NamedTuple):
    """Where rays start and stop, and for each layer whether a leg can come back to the side that it left."""

    source_layer: int
    receiver_layer: int
    source_is_deeper: bool
    on_surface: bool
    bends: tuple[bool, ...]


class _Leg(NamedTuple):
    """The start of a leg, with the segments and the legs in limited layers that came before."""

    layer: int
    rank: int
    down: bool
    spent: int
    used: tuple[int, ...]


class _Tally(NamedTuple):
    """The paths that lead to a leg; the same with each counted once for every way to convert on it; and
    the legs before it, with whether the wave may change after them."""

    paths: int
    variants: int
    before: list[tuple[_Leg, bool]]


def enumerate_rays(choice: RayChoice, ends: Ends) -> list[RayCode]:
    """By rising number of segments, upward before downward, and in each path SH first."""
    layers = len(ends.bends)
    for name, noun in (("denied_interfaces", "interface"), ("reverberations", "layer")):
        if (last := max(getattr(choice, name), default=0)) > layers:
            raise FieldError(name, f"there is no {noun} {last}; the model has 1 to {layers}, from the top")
    stages, arrived = _Walk(choice, ends).grow()
    paths = sorted(path for last in arrived for path in _paths(stages, *last))
    if not paths:
        raise FieldError(
            "max_segments",
            f"no ray of up to {choice.max_segments} segments leads from layer {ends.source_layer + 1} to "
            f"layer {ends.receiver_layer + 1}; allow more segments or reverberations",
        )
    rays = []
    for _, down, crossed, free in paths:
        if ends.on_surface and len(down) == 1:
            down = (False,)
        rays += [RayCode(crossed, waves, down) for waves in _wave_orders(choice, free)]
    return rays


class _Walk:
    def __init__(self, choice: RayChoice, ends: Ends) -> None:
        self.choice, self.ends = choice, ends
        self.open = [top + 1 not in choice.denied_interfaces for top in range(len(ends.bends))]
        self.open_above = list(accumulate(self.open))
        self.limited = {layer - 1: place for place, layer in enumerate(choice.reverberations)}
        self.limits = list(choice.reverberations.values())
        self.source_rank, self.receiver_rank = (2, 1) if ends.source_is_deeper else (1, 2)

    def grow(self) -> tuple[list[dict[_Leg, _Tally]], list[tuple[int, _Leg, int]]]:
        """The legs that can be first, second and so on; and the stage, last leg and segments of each end."""
        start = _Leg(self.ends.source_layer, self.source_rank, False, 0, (0,) * len(self.limits))
        stages = [{start._replace(down=down): _Tally(1, 1, []) for down in (False, True)}]
        arrived, rays, legs, states = [], 0, 0, 0
        both = {"P", "SV"} <= set(self.choice.waves)
        while stages[-1] and rays < _COUNTLESS and states < _MOST_STATES:
            following: dict[_Leg, _Tally] = {}
            for leg, tally in stages[-1].items():
                if (used := self._with_this(leg)) is None:
                    continue
                if (spent := self._on_arrival(leg)) is not None:
                    count = len(self.choice.waves) * tally.paths + 2 * both * (tally.variants - tally.paths)
                    rays, legs = rays + count, legs + count * len(stages)
                    arrived.append((len(stages) - 1, leg, spent))
                for after, free in self._next_legs(leg, used):
                    paths, variants, before = following.get(after) or (0, 0, [])
                    following[after] = _Tally(
                        paths + tally.paths, variants + tally.variants * (1 + free), [*before, (leg, free)]
                    )
            stages.append(following)
            states += len(following)
        _refuse_too_many(rays, legs, complete=not stages[-1])
        return stages, arrived

    def _with_this(self, leg: _Leg) -> tuple[int, ...] | None:
        if (place := self.limited.get(leg.layer)) is None:
            return leg.used
        if leg.used[place] == self.limits[place]:
            return None
        return (*leg.used[:place], leg.used[place] + 1, *leg.used[place + 1 :])

    def _crossings(self, leg: _Leg, rank: int) -> int:
        if not self.choice.count_crossings:
            return 0
        levels = (self.ends.source_layer, self.source_rank), (self.ends.receiver_layer, self.receiver_rank)
        low, high = sorted((leg.rank, rank))
        return sum(layer == leg.layer and low < level < high for layer, level in levels)

    def _on_arrival(self, leg: _Leg) -> int | None:
        """The ray's segments, if it can end with this leg."""
        if leg.layer != self.ends.receiver_layer:
            return None
        spent = leg.spent + 1 + self._crossings(leg, self.receiver_rank)
        # What the surface reflects at a receiver is part of the arrival there, and no ray of its own.
        if leg.down != (leg.rank < self.receiver_rank) or (self.ends.on_surface and leg.rank == _TOP):
            if not (self.ends.bends[leg.layer] and leg.down):
                return None
            spent += 1
        return spent if spent <= self.choice.max_segments else None

    def _next_legs(self, leg: _Leg, used: tuple[int, ...]) -> Iterator[tuple[_Leg, bool]]:
        """Each with whether the wave may change at its start."""
        for turned in (False, True)[: 1 + self.ends.bends[leg.layer]]:
            down = leg.down != turned
            if (interface := leg.layer + down) == len(self.open):
                continue
            is_open = self.open[interface]
            spent = leg.spent + turned + is_open + self._crossings(leg, _BASE if down else _TOP)
            for reflected in (False, True)[interface == 0 : 1 + is_open]:
                onward = down != reflected
                layer = interface - (not onward)
                to_go = 1 + abs(self.open_above[layer] - self.open_above[self.ends.receiver_layer])
                if spent + to_go <= self.choice.max_segments:
                    after = _Leg(layer, _TOP if onward else _BASE, onward, spent, used)
                    yield after, is_open and self.choice.converts(reflected)


def _refuse_too_many(rays: int, legs: int, complete: bool) -> None:
    if complete and rays <= MAX_RAYS and legs <= MAX_LEGS:
        return
    count = (
        f"{'' if complete else 'over '}{rays:,}"
        if rays < 10**18
        else f"{'' if complete else 'over '}{rays:.3g}"
    )
    if rays > MAX_RAYS:
        found = f"{count} rays, and the limit is {MAX_RAYS:,}"
    elif legs > MAX_LEGS:
        found = f"{count} rays with {legs:,} legs in all, and the limit is {MAX_LEGS:,} legs"
    else:
        found = f"rays that begin in over {_MOST_STATES:,} different ways, which is too many to count"
    raise FieldError(
        "max_segments", f"this asks for {found}; allow fewer segments or conversions, or deny interfaces"
    )


_Path = tuple[int, tuple[bool, ...], tuple[int, ...], tuple[bool, ...]]


def _paths(stages: list[dict[_Leg, _Tally]], stage: int, last: _Leg, segments: int) -> Iterator[_Path]:
    """Segments, headings, layers, and where the wave may change. Going backward meets no dead end."""
    trail: list[tuple[_Leg, bool]] = []
    pending = [(stage, last, False)]
    while pending:
        at, leg, free = pending.pop()
        trail[stage - at :] = [(leg, free)]
        pending += [(at - 1, *earlier) for earlier in stages[at][leg].before]
        if at == 0:
            legs, frees = zip(*reversed(trail), strict=True)
            yield segments, tuple(leg.down for leg in legs), tuple(leg.layer for leg in legs), frees[:-1]


def _wave_orders(choice: RayChoice, free: tuple[bool, ...]) -> Iterator[tuple[int, ...]]:
    runs = list(accumulate(free, initial=0))
    if "SH" in choice.waves:
        yield (SH,) * len(runs)
    if runs[-1]:
        yield from (tuple(bits >> run & 1 for run in runs) for bits in range(2 << runs[-1]))
    else:
        yield from ((wave,) * len(runs) for wave in (P, SV) if WAVE_TYPES[wave] in choice.waves)
