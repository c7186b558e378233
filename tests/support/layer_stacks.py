"""Random stacks of layers, and a search for their modes that shares nothing with the product's.

It shoots the motion up from the half-space in Taylor steps, and looks for changes of sign of the surface
traction on a dense grid of phase velocities.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from seisbatch import LayeredModel, surface_waves

GRID_POINTS = 2500
ROOT_TOLERANCE = 1e-8
KINDS = ("soil", "basin", "crust", "mantle")

# The least and greatest Vs in km/s, the greatest Vp/Vs, and a usual thickness in km.
_RANGES = {
    "soil": (0.06, 2.0, 8.0, 0.008),
    "basin": (0.3, 3.5, 4.0, 0.6),
    "crust": (2.0, 4.7, 2.0, 8.0),
    "mantle": (3.2, 7.0, 1.9, 80.0),
}


def random_case(seed):
    """A model and a period. Some have channels, fast lids, water, buried fluid or anisotropy."""
    rng = np.random.default_rng(seed)
    slowest, fastest, ratio, height = _RANGES[KINDS[seed % 4]]
    count = rng.integers(2, 9)
    vs = np.sort(np.exp(rng.uniform(np.log(slowest), np.log(fastest), count)))
    if rng.random() < 0.5:
        rng.shuffle(vs[: count - (rng.random() < 0.8)])
    vp = vs * rng.uniform(1.5, ratio, count)
    density, thickness = rng.uniform(1.5, 3.4, count), height * np.exp(rng.uniform(-2, 1.2, count))
    anisotropy = {}
    if rng.random() < 0.2:
        spread = np.append(np.ones(count - 1), 0)
        vph, vsh = (v * (1 + spread * rng.uniform(-0.08, 0.15, count)) for v in (vp, vs))
        f = (1 + spread * rng.uniform(-0.3, 0.05, count)) * np.maximum(vph**2 - 2 * vs**2, 0)
        f[:-1] = np.minimum(f, 0.999 * vp * np.sqrt(vph**2 - vsh**2))[:-1]
        anisotropy = {"vph": vph, "vsh": vsh, "vpf": np.sqrt(f)}
    chance = rng.random()
    for layer in [0] if chance < 0.25 else [rng.integers(count - 1)] if chance < 0.3 else []:
        vp[layer], vs[layer], density[layer] = 1.5, 0.0, 1.03
        for name, column in anisotropy.items():
            column[layer] = 0.0 if name == "vsh" else 1.5
    delay = (thickness / np.where(vs > 0, vs, vp))[:-1].sum()
    period = 2 * np.pi * delay / np.exp(rng.uniform(np.log(0.3), np.log(100)))
    return LayeredModel(thickness, vp, vs, density, **anisotropy, name=f"seed {seed}"), period


class Verdict(NamedTuple):
    roots: int
    lost: int
    false: int
    backward_ratios: list[float]
    """The phase velocity of each backward root, over the slowest layer's speed."""


def judge(model, period, wave):
    """Each of our roots must change the sign of the determinant, and the sign must change nowhere else."""
    modes = surface_waves(model, period, waves=("love", "rayleigh")).waves[wave]
    ours, group = modes.elastic_velocity[:, 0], modes.group_velocity[:, 0]
    slowest, limit = np.where(model.vs > 0, model.vs, model.vp).min(), model.vs[-1] * (1 - 1e-14)
    start = min(0.5 * slowest, 0.8 * ours.min(initial=np.inf))
    edges = np.concatenate([[start], 0.5 * (ours[1:] + ours[:-1]), [limit]])
    below = np.maximum(ours * (1 - ROOT_TOLERANCE), edges[:-1])
    above = np.minimum(ours * (1 + ROOT_TOLERANCE), edges[1:])
    grid = np.geomspace(start, limit, GRID_POINTS)
    grid = grid[~((grid[:, None] >= below) & (grid[:, None] <= above)).any(axis=1)]
    speeds = np.unique(np.concatenate([grid, below, above]))
    changes = np.diff(shoot(model, wave, period, speeds)[0] > 0)
    confirmed = int(changes[np.searchsorted(speeds, below).clip(max=len(changes) - 1)][below < above].sum())
    doubled = len(ours) - len(np.unique(ours))
    ratios = (ours[group < 0] / slowest).tolist()
    return Verdict(len(ours), int(changes.sum()) - confirmed, len(ours) - confirmed + doubled, ratios)


def shoot(model, wave, period, speeds):
    """The determinant at each speed, and UR/UZ at a solid top if it is a Rayleigh root."""
    density, c, rigidity = model.density, model.density * model.vp**2, model.density * model.vs**2
    a, f, n = c, c - 2 * rigidity, rigidity
    if not model.isotropic:
        a, f, n = (density * v**2 for v in (model.vph, model.vpf, model.vsh))
    layers = np.column_stack([model.thickness_km, density, a, c, f, rigidity, n])
    return (_love if wave == "love" else _rayleigh)(layers, 2 * np.pi / period, speeds)


@njit
def _love(layers, omega, speeds):
    values = np.ones(len(speeds))
    for i in range(len(speeds)):
        c = speeds[i]
        u, t = 1.0, -np.sqrt(layers[-1, 5] * (layers[-1, 6] - layers[-1, 1] * c * c))
        for j in range(len(layers) - 2, -1, -1):
            h, density, rigidity, n = layers[j, 0] * omega / c, layers[j, 1], layers[j, 5], layers[j, 6]
            if rigidity == 0:
                values[i], u, t = values[i] * (np.sign(t) if t else 1.0), 1.0, 0.0
            else:
                u, t = _scalar_step(u, t, 1 / rigidity, n - density * c * c, h)
        values[i] *= t if layers[0, 5] else 1.0
    return values, values


@njit
def _scalar_step(u, t, a, b, h):
    """Up through a thickness h in which u′ = a t and t′ = b u."""
    nu = np.sqrt(abs(a * b)) + 1e-300
    even, odd = (1.0, np.tanh(nu * h) / nu) if a * b > 0 else (np.cos(nu * h), np.sin(nu * h) / nu)
    u, t = even * u - odd * a * t, even * t - odd * b * u
    return u / (abs(u) + abs(t)), t / (abs(u) + abs(t))


@njit(fastmath=True)
def _rayleigh(layers, omega, speeds):
    """Two solutions (UR, UZ, TZ/k, TR/k) are carried. The half-space is an isotropic solid."""
    values, ellipticities = np.empty(len(speeds)), np.empty(len(speeds))
    for i in range(len(speeds)):
        c = speeds[i]
        inertia, mu = layers[-1, 1] * c * c, layers[-1, 5]
        p, s = np.sqrt(1 - inertia / layers[-1, 3]), np.sqrt(1 - inertia / mu)
        y, z = (1.0, -p, 2 * mu - inertia, -2 * mu * p), (-s, 1.0, -2 * mu * s, 2 * mu - inertia)
        for j in range(len(layers) - 2, -1, -1):
            h, inertia = layers[j, 0] * omega / c, layers[j, 1] * c * c
            a, modulus, f, mu = layers[j, 2], layers[j, 3], layers[j, 4], layers[j, 5]
            if mu == 0:
                uz, tz = y[1] * z[3] - z[1] * y[3], y[2] * z[3] - z[2] * y[3]
                uz, tz = _scalar_step(uz, tz, 1 / modulus - 1 / inertia, -inertia, h)
                y, z = (0.0, uz, tz, 0.0), (1.0, 0.0, 0.0, 0.0)
                if j > 0 and layers[j - 1, 5] == 0:
                    z = (0.0, 0.0, 0.0, 1.0)
                continue
            if inertia < 0.25 * mu:
                h = min(h, 80.0)  # All but the two growing solutions have died by then.
            matrix = (1 / mu, f / modulus, 1 / modulus, inertia, a - f * f / modulus - inertia)
            steps = int(h * np.sqrt(max(inertia, a - f * f / modulus, mu) / mu) / 1.5) + 1
            for _ in range(steps):
                y, z = _taylor_step(y, matrix, -h / steps), _taylor_step(z, matrix, -h / steps)
                y = _combined(y, 1 / np.sqrt(_dot(y, y, mu)), y, 0.0)
                z = _combined(z, 1.0, y, -_dot(y, z, mu))
                z = _combined(z, 1 / np.sqrt(_dot(z, z, mu)), z, 0.0)
        values[i] = y[2] * z[3] - z[2] * y[3] if layers[0, 5] else y[2]
        free = 2 if abs(y[2]) + abs(z[2]) > abs(y[3]) + abs(z[3]) else 3
        top = _combined(y, z[free], z, -y[free])
        ellipticities[i] = top[0] / (top[1] + 1e-300)
    return values, ellipticities


@njit(fastmath=True, inline="always")
def _dot(y, z, mu):
    return y[0] * z[0] + y[1] * z[1] + (y[2] * z[2] + y[3] * z[3]) / (mu * mu)


@njit(fastmath=True, inline="always")
def _combined(y, a, z, b):
    return a * y[0] + b * z[0], a * y[1] + b * z[1], a * y[2] + b * z[2], a * y[3] + b * z[3]


@njit(fastmath=True)
def _taylor_step(y, matrix, h):
    softness, ratio, compliance, inertia, plate = matrix
    total = y
    for order in range(20, 0, -1):
        ur, uz, tz, tr = total
        slope = softness * tr - uz, compliance * tz + ratio * ur, tr - inertia * uz, plate * ur - ratio * tz
        total = _combined(y, 1.0, slope, h / order)
    return total
