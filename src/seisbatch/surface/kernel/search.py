"""Every root of a model at each frequency, slowest first.

Each frequency keeps a chain of samples of `sweep`, from slow to fast. It starts round a guess at the slowest
root, and grows at either end if a root may lie beyond. A gap is halved until its count changes by one, and
its root is then polished. A forward and a backward root leave the count as it was, so where there may be such
pairs, gaps are also halved until ln|D|, less the roots that are known, is nearly straight. No root can hide
in that: it would be a logarithmic pit.

Samples wait in a queue and are evaluated eight at a time, whichever frequencies they belong to.
"""

import math

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import (
    Real,
    absolute,
    binary_exponent,
    broadcast,
    inlined,
    load_real,
    logarithm,
    power_of_two,
    root,
    store,
)
from seisbatch.surface.kernel.guess import likely_speed
from seisbatch.surface.kernel.layout import PERIODS_AT_A_TIME
from seisbatch.surface.kernel.media import tabulate
from seisbatch.surface.kernel.polish import polish
from seisbatch.surface.kernel.sweep import sweep

# The rows of `samples`. ROOT is that of the gap after the sample, or 0. SPARE is scratch.
DECAY, OMEGA, COUNT, SIZE, ROOT, SPARE = range(6)
# The rows of `links`. HEAD is the slow end of each chain, and QUEUE lists samples for the step at hand.
NEXT, HEAD, QUEUE = range(3)

_LEAST_DECAY = 1e-7  # c is then within 5e-15 of leaking.
_MARGIN = 0.04  # on each side of the guess
_INSEPARABLE = 1e-14
_SLOWEST_DECAY = 1e9
_WIDEST_GAP = 0.25  # as a part of the slowness
_NARROWEST_PIT = 1e-7
_MOST_BEND = 0.7  # Two roots inside a gap bend ln|D| by more than 2.


@inlined
def find_roots(
    columns: Floats,
    love: int,
    omega: Floats,
    table: Floats,
    samples: Floats,
    links: Integers,
    speeds: Floats,
) -> None:
    """Fill `speeds` [model, mode, period] with phase velocities, and NaN where there is no such mode.

    If `samples` is too short, `links[0, 0]` is left below −1.
    """
    for model in range(speeds.shape[0]):
        slowest, backward, leaking = tabulate(columns, model, love, table)
        start = _decay_at((0.99 if love else 0.85) * slowest, leaking)
        backward_decay = _decay_at(backward, leaking)
        for first in range(0, omega.shape[0], PERIODS_AT_A_TIME):
            chains = min(PERIODS_AT_A_TIME, omega.shape[0] - first)
            guesses = samples[SPARE]
            for chain in range(chains + LANES):
                guesses[chain] = omega[first + min(chain, chains - 1)]
            for chain in range(0, chains, LANES):
                store(guesses, chain, likely_speed(table, love, load_real(guesses, chain), slowest))
            for chain in range(chains):
                slow, fast = _first_gap(guesses[chain], leaking, start, backward_decay)
                links[HEAD, chain] = chain
                _begin(samples, links, chain, omega[first + chain], slow, chains + chain)
                _begin(samples, links, chains + chain, omega[first + chain], fast, -1)
            if not _search(table, leaking, start, backward_decay, samples, links, chains, speeds.shape[1]):
                links[0, 0] = -2
                return
            for chain in range(chains):
                _report(samples, links, chain, leaking, speeds[model], first + chain)


@inlined
def count_roots(columns: Floats, love: int, omega: Floats, table: Floats, counts: Floats) -> None:
    """Forward less backward roots, [model, period]. There is a whole number of vectors of periods."""
    for model in range(counts.shape[0]):
        leaking = tabulate(columns, model, love, table)[2]
        for first in range(0, omega.shape[0], LANES):
            count, _ = sweep(table, leaking, load_real(omega, first), broadcast(_LEAST_DECAY))
            store(counts[model], first, count)


@inlined
def _decay_at(speed: float, leaking: float) -> float:
    return root(max((leaking / speed) ** 2 - 1, 0.0))


@inlined
def _first_gap(guess: float, leaking: float, start: float, backward_decay: float) -> tuple[float, float]:
    """Round the guess, unless a backward root may be slower: a count of 0 then does not show that none is."""
    slow, fast = _decay_at((1 - _MARGIN) * guess, leaking), _decay_at((1 + _MARGIN) * guess, leaking)
    if slow > _LEAST_DECAY and backward_decay <= fast < start:
        return min(slow, start), max(fast, _LEAST_DECAY)
    return start, _LEAST_DECAY


@inlined
def _search(
    table: Floats,
    leaking: float,
    start: float,
    backward_decay: float,
    samples: Floats,
    links: Integers,
    chains: int,
    wanted: int,
) -> bool:
    """Whether there was room."""
    evaluated, used = 0, 2 * chains
    while evaluated < used:
        if used >= _room(samples):
            return False
        for first in range(evaluated, used, LANES):
            for idle in range(used, first + LANES):
                _begin(samples, links, idle, samples[OMEGA, first], samples[DECAY, first], -1)
            omega, decay = load_real(samples[OMEGA], first), load_real(samples[DECAY], first)
            count, size = sweep(table, leaking, omega, decay)
            store(samples[COUNT], first, count)
            store(samples[SIZE], first, size)
        evaluated = used
        for chain in range(chains):
            used = _separate(samples, links, chain, wanted, start, used)
        if used == evaluated:
            _polish_all(table, leaking, samples, links, chains, wanted)
            for chain in range(chains if backward_decay > 0 else 0):
                used = _probe(samples, links, chain, wanted, backward_decay, used)
    return True


@inlined
def _room(samples: Floats) -> int:
    return samples.shape[1] - 2 * LANES


@inlined
def _begin(samples: Floats, links: Integers, index: int, omega: float, decay: float, after: int) -> None:
    samples[OMEGA, index], samples[DECAY, index], samples[ROOT, index] = omega, decay, 0
    links[NEXT, index] = after


@inlined
def _roots_after(samples: Floats, links: Integers, index: int) -> int:
    return int(abs(samples[COUNT, links[NEXT, index]] - samples[COUNT, index]))


@inlined
def _halve(samples: Floats, links: Integers, index: int, used: int) -> int:
    """Queue a sample in the middle of the gap after `index`, and return the number now in use."""
    if used >= _room(samples):
        return used
    after = links[NEXT, index]
    middle = 0.5 * (samples[DECAY, index] + samples[DECAY, after])
    _begin(samples, links, used, samples[OMEGA, index], middle, after)
    links[NEXT, index] = used
    if samples[ROOT, index] < middle:
        samples[ROOT, used], samples[ROOT, index] = samples[ROOT, index], 0
    return used + 1


@inlined
def _separate(samples: Floats, links: Integers, chain: int, wanted: int, start: float, used: int) -> int:
    """Halve the gaps that hold several roots, and move the ends out until the wanted ones lie between."""
    index, found = links[HEAD, chain], 0
    if samples[COUNT, index] > 0 and samples[DECAY, index] < _SLOWEST_DECAY and used < _room(samples):
        _begin(samples, links, used, samples[OMEGA, index], max(1.5 * samples[DECAY, index], start), index)
        links[HEAD, chain] = used
        return used + 1
    while links[NEXT, index] >= 0 and found < wanted:
        after, roots = links[NEXT, index], _roots_after(samples, links, index)
        slow, fast = samples[DECAY, index], samples[DECAY, after]
        if roots > 1 and slow - fast > _INSEPARABLE * (slow + 0.01):
            used = _halve(samples, links, index, used)
        elif roots > 1:
            samples[ROOT, index] = 0.5 * (slow + fast)
        index, found = after, found + roots
    if found < wanted and samples[DECAY, index] > _LEAST_DECAY and used < _room(samples):
        _begin(samples, links, used, samples[OMEGA, index], _LEAST_DECAY, -1)
        links[NEXT, index] = used
        return used + 1
    return used


@inlined
def _polish_all(
    table: Floats, leaking: float, samples: Floats, links: Integers, chains: int, wanted: int
) -> None:
    queue, spare, waiting = links[QUEUE], samples[SPARE], 0
    for chain in range(chains):
        index, found = links[HEAD, chain], 0
        while links[NEXT, index] >= 0 and found < wanted:
            roots = _roots_after(samples, links, index)
            if roots == 1 and samples[ROOT, index] == 0:
                queue[waiting], waiting = index, waiting + 1
            index, found = links[NEXT, index], found + roots
    for first in range(0, waiting, LANES):
        for lane in range(LANES):
            slow = queue[min(first + lane, waiting - 1)]
            fast = links[NEXT, slow]
            for field in (DECAY, OMEGA, COUNT, SIZE):
                spare[field * LANES + lane] = samples[field, slow]
                spare[(4 + field) * LANES + lane] = samples[field, fast]
        slow_end = _lanes(spare, DECAY), _lanes(spare, SIZE), _lanes(spare, COUNT)
        fast_end = _lanes(spare, 4 + DECAY), _lanes(spare, 4 + SIZE)
        store(spare, 0, polish(table, leaking, _lanes(spare, OMEGA), slow_end, fast_end))
        for lane in range(min(LANES, waiting - first)):
            samples[ROOT, queue[first + lane]] = spare[lane]


@inlined
def _lanes(row: Floats, vector: int) -> Real:
    return load_real(row, vector * LANES)


@inlined
def _probe(
    samples: Floats, links: Integers, chain: int, wanted: int, backward_decay: float, used: int
) -> int:
    """Halve the gaps in which a forward and a backward root could hide."""
    listed, gaps, found, index = links[QUEUE], 0, 0, links[HEAD, chain]
    listed[0] = index
    while links[NEXT, index] >= 0 and found < wanted:
        found += _roots_after(samples, links, index)
        index, gaps = links[NEXT, index], gaps + 1
        listed[gaps] = index
    if samples[DECAY, index] >= backward_decay or (
        found >= wanted and samples[ROOT, listed[gaps - 1]] >= backward_decay
    ):
        return used
    start = 0
    while samples[DECAY, listed[start + 1]] >= backward_decay:
        start += 1
    level = samples[SPARE]
    _deflate(samples, links, max(start - 1, 0), gaps, level)
    slope = _slope(samples, listed, level, max(start - 1, 0))
    for gap in range(start, gaps):
        before, slope = slope, _slope(samples, listed, level, gap)
        bend = max(abs(slope - before), abs(_slope(samples, listed, level, min(gap + 1, gaps - 1)) - slope))
        fast = samples[DECAY, listed[gap + 1]]
        width, slowness = samples[DECAY, listed[gap]] - fast, root(1 + fast * fast)
        if width > _WIDEST_GAP * slowness or (
            width > _NARROWEST_PIT * slowness and bend * width > _MOST_BEND
        ):
            used = _halve(samples, links, listed[gap], used)
    return used


@inlined
def _deflate(samples: Floats, links: Integers, start: int, gaps: int, level: Floats) -> None:
    """Fill `level` with ln|D| over the product of the distances to the roots, for the listed samples."""
    listed = links[QUEUE]
    for first in range(start, gaps + 1, LANES):
        for lane in range(LANES):
            level[first + lane] = samples[DECAY, listed[min(first + lane, gaps)]]
        decay, distances, twos = load_real(level, first), broadcast(1.0), broadcast(0.0)
        for gap in range(gaps):
            for _ in range(_roots_after(samples, links, listed[gap])):
                distances = distances * (absolute(decay - samples[ROOT, listed[gap]]) + 1e-17)
                exponent = binary_exponent(distances)
                distances, twos = distances * power_of_two(-exponent), twos + exponent
        store(level, first, -logarithm(distances) - math.log(2.0) * twos)
        for place in range(first, min(first + LANES, gaps + 1)):
            level[place] += samples[SIZE, listed[place]]


@inlined
def _slope(samples: Floats, listed: Integers, level: Floats, gap: int) -> float:
    return (level[gap + 1] - level[gap]) / (samples[DECAY, listed[gap + 1]] - samples[DECAY, listed[gap]])


@inlined
def _report(
    samples: Floats, links: Integers, chain: int, leaking: float, speeds: Floats, period: int
) -> None:
    index, mode, wanted = links[HEAD, chain], 0, speeds.shape[0]
    while links[NEXT, index] >= 0 and mode < wanted:
        for _ in range(min(_roots_after(samples, links, index), wanted - mode)):
            speeds[mode, period], mode = leaking / root(1 + samples[ROOT, index] ** 2), mode + 1
        index = links[NEXT, index]
    for missing in range(mode, wanted):
        speeds[missing, period] = math.nan
