"""Geiger's method for many events at once. A hypocentre is x, y, depth, and time after its event's."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.tomography.geometry import FARTHEST_KM
from seisbatch.tomography.picks import Picks, medians, sums
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.tracers import Arrivals, Tracer

STATUSES = (
    "converged", "stopped at the last step", "no smaller step fits better",
    "too few picks", "the stations do not fix it", "it left the model", "a shot or a teleseism",
)  # fmt: skip
CONVERGED, LAST_STEP, STEPPED_BACK, TOO_FEW, SINGULAR, STRAYED, FIXED = range(len(STATUSES))

COUNTS = 0.01
"""A pick counts as used if the cutoffs leave it this much of its weight."""

_SMALL_GAIN = 0.003  # in χ², so that the step is a twentieth of a standard error
_MOST_STEPS_BACK = 5
_FIRST_DAMPING, _LEAST_DAMPING = 1e-2, 1e-6  # of the mean spatial diagonal; it falls tenfold with each step
_SINGULAR = 1e-12  # of the largest eigenvalue
_DEEPEST_KM = 800.0
_LONGEST_STEP_KM = 100.0
_UPPER = np.triu_indices(4)


class Located(NamedTuple):
    hypocentres: Floats
    status: Array
    steps: Integers
    last_step_km: Floats


class Fit(NamedTuple):
    """Some events' picks, seen from their hypocentres. `place` is each pick's event among them."""

    rows: Integers
    place: Integers
    arrivals: Arrivals
    residual_s: Floats


def fit_of(tracer: Tracer, picks: Picks, events: Integers, hypocentres: Floats) -> Fit:
    rows, place = picks.rows_of(events)
    arrivals = tracer.arrivals(hypocentres, place, picks.station[rows], picks.phase[rows])
    return Fit(rows, place, arrivals, picks.time_s[rows] - arrivals.time_s - hypocentres[:, 3][place])


def normal_matrices(columns: Floats, weights: Floats, place: Integers, count: int) -> Floats:
    """Σ w a aᵀ over each event's picks, from columns of shape (4, picks)."""
    matrices, weighted = np.empty((count, 4, 4)), columns * weights
    for i, j in zip(*_UPPER, strict=True):
        matrices[:, i, j] = matrices[:, j, i] = sums(place, weighted[i] * columns[j], count)
    return matrices


def hypocentre_columns(arrivals: Arrivals) -> Floats:
    return np.vstack([arrivals.slopes, np.ones(len(arrivals.time_s))])


def shallowest_km(tracer: Tracer, rules: Rules) -> float:
    return max(tracer.geometry.highest_km, -np.inf if rules.min_depth_km is None else rules.min_depth_km)


def locate(
    tracer: Tracer, picks: Picks, starts: Floats, rules: Rules, trail: list[Floats] | None = None
) -> Located:
    """Each round tries a step for every event that is still moving. A step that fits worse is halved.

    `trail` gets rows of an event, the number of a step, and the hypocentre after it.
    """
    count, ceiling = len(starts), shallowest_km(tracer, rules)
    here = starts.copy()
    here[:, 2] = np.maximum(here[:, 2], ceiling)
    status, steps, backs = (
        np.full(count, LAST_STEP, np.int8),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
    )
    status[~(np.hypot(*here[:, :2].T) < FARTHEST_KM) | ~(here[:, 2] < _DEEPEST_KM)] = STRAYED
    status[sums(picks.event, picks.weight > 0, count) < 4 - rules.fix_depth] = TOO_FEW
    step, level_step, taken = np.zeros((count, 4)), np.zeros((count, 4)), np.zeros(count)
    misfit, weights, stalled = np.full(count, np.inf), picks.weight.copy(), np.zeros(count, np.int64)

    moving = np.flatnonzero(status == LAST_STEP)
    while moving.size:
        fit = fit_of(tracer, picks, moving, here[moving] + step[moving])
        if (first_round := np.isinf(misfit[moving[0]])) and rules.residual_cutoff_s is not None:
            # With a wrong origin time, the cutoff would silence every pick.
            step[moving, 3] = medians(fit.place, fit.residual_s, len(moving))
            fit.residual_s[:] -= step[moving, 3][fit.place]
        gained = misfit[moving] - sums(fit.place, weights[fit.rows] * fit.residual_s**2, len(moving))
        better = gained >= 0
        moved, refused = moving[better], moving[~better]
        here[moved] += step[moved]
        taken[moved], steps[moved], backs[moved] = (
            abs(step[moved, :3]).max(axis=1),
            steps[moved] + (not first_round),
            0,
        )
        if trail is not None:
            trail.append(np.column_stack([moved, steps[moved], here[moved]]))

        # An interface puts a kink in the misfit, across which the epicentre may still improve.
        backs[refused] += 1
        step[refused] = np.where(
            backs[refused, None] == _MOST_STEPS_BACK - 1, level_step[refused], step[refused] / 2
        )
        status[refused[backs[refused] > _MOST_STEPS_BACK]] = STEPPED_BACK

        lenience = np.maximum(1 - steps[moving] / max(min(rules.max_steps - 1, 5), 1), 0)
        factors = rules.residual_factor(fit.residual_s, lenience[fit.place]) * rules.distance_factor(
            fit.arrivals.distance_km
        )
        weighted = picks.weight[fit.rows] * factors
        weights[fit.rows] = np.where(better[fit.place], weighted, weights[fit.rows])
        misfit[moved] = sums(fit.place, weighted * fit.residual_s**2, len(moving))[better]
        columns = hypocentre_columns(fit.arrivals)
        matrices = normal_matrices(columns, weighted, fit.place, len(moving))[better]
        pulls = np.column_stack(
            [sums(fit.place, weighted * fit.residual_s * column, len(moving)) for column in columns]
        )[better]
        held = rules.fix_depth | (steps[moved] < rules.fixed_depth_steps)
        step[moved], level_step[moved], singular = _steps(
            matrices, pulls, steps[moved], held, ceiling - here[moved, 2], rules
        )

        settling = (held == rules.fix_depth) & (
            (lenience[better] == 0) | (rules.first_residual_cutoff_s is None)
        )
        used = sums(fit.place, weighted > COUNTS * picks.weight[fit.rows], len(moving))[better]
        small = _SMALL_GAIN * np.maximum(misfit[moved] / np.maximum(used, 1), 1)
        # Steps that zigzag across an interface promise much, and gain little.
        stalled[moved] = (stalled[moved] + 1) * (gained[better] < small)
        is_small = (abs(np.einsum("ei,ei->e", pulls, step[moved])) < small) & (rules.max_steps > 0)
        here[moved[is_small & settling]] += step[moved[is_small & settling]]
        status[moved[(is_small | (stalled[moved] > 1)) & settling]] = CONVERGED
        status[moved[singular]] = SINGULAR
        status[moved[used < 4 - rules.fix_depth]] = TOO_FEW
        ahead = here[moving] + step[moving]
        status[moving[~((np.hypot(*ahead[:, :2].T) < FARTHEST_KM) & (ahead[:, 2] < _DEEPEST_KM))]] = STRAYED
        moving = moving[(status[moving] == LAST_STEP) & (steps[moving] < rules.max_steps)]
    return Located(np.where(status[:, None] < TOO_FEW, here, starts), status, steps, taken)


def _steps(
    matrices: Floats, pulls: Floats, steps: Integers, held: Array, headroom: Floats, rules: Rules
) -> tuple[Floats, Floats, Array]:
    """The next step, the one at constant depth, and whether the equations are singular."""
    others = np.array([0, 1, 3])
    level = np.ix_(np.arange(len(pulls)), others, others)
    # Damping lets a depth that the picks leave open stay where it is.
    values = np.linalg.eigvalsh(matrices[level])
    singular = ~(values[:, 0] > _SINGULAR * values[:, -1])
    if not rules.damped:
        values = np.linalg.eigvalsh(matrices)
        singular |= ~(values[:, 0] > _SINGULAR * values[:, -1]) & ~held
    size = np.einsum("eii->e", matrices[:, :3, :3]) / 3
    damping = np.maximum(_FIRST_DAMPING * 0.1**steps, _LEAST_DAMPING) if rules.damped else _SINGULAR**2
    matrices = np.where(
        singular[:, None, None], np.eye(4), matrices + (size * damping)[:, None, None] * np.diag([1, 1, 1, 0])
    )
    # The other three unknowns follow the depth's step in proportion.
    solved = np.linalg.solve(matrices[level], np.stack([pulls[:, others], matrices[:, others, 2]], axis=-1))
    level_step, follow = np.insert(solved[..., 0], 2, 0, axis=1), np.insert(-solved[..., 1], 2, 1, axis=1)
    stiffness = np.maximum(np.einsum("ei,ei->e", matrices[:, 2], follow), _SINGULAR * size + 1e-300)
    sinking = np.einsum("ei,ei->e", pulls, follow) / stiffness
    if rules.drop_depth_step:
        step = level_step + np.maximum(sinking, headroom)[:, None] * follow
        step[held, 2] = 0
    else:
        step = level_step + (np.maximum(sinking, headroom) * ~held)[:, None] * follow
    # Far from the answer, a poorly fixed direction can ask for a leap.
    step *= np.minimum(_LONGEST_STEP_KM / np.maximum(abs(step[:, :3]).max(axis=1, keepdims=True), 1e-12), 1)
    return step * ~singular[:, None], level_step, singular
