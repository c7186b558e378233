"""Seeded problems from soil to mantle, with every boundary, law and awkward geometry."""

import numpy as np

from seisbatch import LayeredModel, Survey, greens_functions
from support.misfit import trace_errors


def random_problem(seed):
    """A model, a survey and settings for `greens_functions`."""
    rng = np.random.default_rng(seed)
    scale_km = 10 ** rng.uniform(-1.5, 1.7)
    count = rng.integers(1, 7)
    thickness = scale_km * 10 ** rng.uniform(-1.3, 0, count)
    vs = np.exp(rng.uniform(np.log(0.4 if scale_km < 2 else 2.0), np.log(4.7), count))
    if rng.random() < 0.7:
        vs.sort()
    q = 10 ** rng.uniform(1.3, 3, count) * (rng.random() < 0.6)
    model = LayeredModel(
        thickness,
        vs * rng.uniform(1.5, 2.5, count),
        vs,
        rng.uniform(1.8, 3.4, count),
        qp=2 * q,
        qs=q,
        eta_s=rng.choice([0, 0, 0.3]),
        spherical=rng.random() < 0.15,
    )
    base = thickness.sum()
    depths = [0.0, 0.02 * base, min(thickness[0], 0.9 * base), *rng.uniform(0, base, 3)]
    distances = np.sort(scale_km * 10 ** rng.uniform(-1.5, 1.3) * 10 ** rng.uniform(-1.5, 0, 3))
    if rng.random() < 0.3:
        distances[0] = 0
    npts = int(rng.choice([64, 100, 256]))
    window = np.hypot(distances[-1], base) / vs.min() * 10 ** rng.uniform(-0.3, 0.6)
    survey = Survey(
        source_depths_km=rng.choice(depths, 2),
        receiver_depths_km=rng.choice(depths, 2),
        distances_km=distances,
        dt_s=window / npts,
        npts=npts,
        start_s=-0.05 * window,
        reduction_km_s=rng.choice([0, model.vp.max()]),
        damping=rng.choice([2.5, 2.5, 2.5, 1.5, 5.0]),
    )
    settings = {
        "top": rng.choice(["free", "free", "free", "halfspace", "rigid"]),
        "bottom": rng.choice(["halfspace", "halfspace", "halfspace", "free", "rigid"]),
        "attenuation": rng.choice(["futterman", "kjartansson", "noncausal"]),
    }
    if rng.random() < 0.15:
        settings["phase_velocities_km_s"] = np.sort(vs.mean() * 10 ** rng.uniform(-0.2, 0.7, 4))
    return model, survey, settings


def convergence_errors(seed, tolerance):
    """The error of every velocity and displacement trace against the tightest tolerance."""
    model, survey, settings = random_problem(seed)
    asked, tightest = (greens_functions(model, survey, **settings, tolerance=t) for t in (tolerance, 1e-6))
    return np.array(
        [
            trace_errors(*(library.with_pulse(quantity=quantity).traces() for library in (asked, tightest)))
            for quantity in ("velocity", "displacement")
        ]
    )
