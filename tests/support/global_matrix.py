"""A slow twin of the recursion: eigenvectors of each layer, and one linear system for all of them.

The state is (u, w, shear traction, normal traction) in a solid, and (w, normal traction) in a fluid.
"""

import numpy as np


def _system(constants, density, k, omega):
    a, c, f, rigidity, _ = constants
    inertia, zero, one = density * omega**2 + 0 * k, 0 * k, 1 + 0 * k
    if rigidity == 0:
        rows = [[zero, 1 / c - k * k / inertia], [-inertia, zero]]
    else:
        rows = [
            [zero, -k, one / rigidity, zero],
            [f / c * k, zero, zero, one / c],
            [(a - f * f / c) * k * k - inertia, zero, zero, -f / c * k],
            [zero, -inertia, k, zero],
        ]
    return np.moveaxis(np.array(rows, complex), 2, 0)


def vertical_force(model, k, omega, source_km, receiver_km, top="free"):
    """u and w at each of `k` for an elastic model over a half-space, with the source inside a solid."""
    faces = np.unique([*model.interfaces_km[:-1], source_km, np.inf])
    layers, constants = model.layers_at(faces[:-1]), model.love_constants()
    waves = [np.linalg.eig(_system(constants[:, i], model.density[i], k, omega)) for i in layers]
    starts = np.cumsum([0, *(rates.shape[1] for rates, _ in waves)])

    def state(slab, depth):
        """[k, 4, unknown]. Each wave has unit size at the face that it fades away from."""
        rates, shapes = waves[slab]
        base = faces[slab + 1] if np.isfinite(faces[slab + 1]) else depth
        scaled = shapes * np.exp(rates * (depth - np.where(rates.real < 0, faces[slab], base)))[:, None]
        full = np.zeros((len(k), 4, starts[-1]), complex)
        full[:, slice(None) if rates.shape[1] == 4 else [1, 3], starts[slab] : starts[slab + 1]] = scaled
        return full

    fluid = model.fluid[layers]
    held = {"free": [3, 2], "rigid": [1, 0]}[top][: 2 - fluid[0]]
    equations, forcing = [state(0, faces[0])[:, held]], [0] * len(held)
    for slab, depth in enumerate(faces[1:-1]):
        continuous = [[0, 1, 2, 3], [1, 2, 3], [1, 3]][fluid[slab : slab + 2].sum()]
        equations.append((state(slab + 1, depth) - state(slab, depth))[:, continuous])
        forcing += [-float(row == 3 and depth == source_km) for row in continuous]
    rising = np.argsort(-waves[-1][0].real, axis=1)[:, : 2 - fluid[-1]]
    equations.append(np.eye(starts[-1])[starts[-2] + rising])
    forcing += [0] * rising.shape[1]

    sizes = np.linalg.solve(np.concatenate(equations, axis=1), np.array(forcing, float))
    slab = np.searchsorted(faces, receiver_km, side="right") - 1
    u, w, _, tension = np.einsum("kij,kj->ik", state(slab, receiver_km), sizes)
    if fluid[slab]:
        u = -k * tension / (model.density[layers[slab]] * omega**2)
    return u, w, tension
