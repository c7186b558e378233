"""Seeded problems from soil to mantle, with every boundary, law and awkward geometry."""

from dataclasses import replace

import numpy as np

from seisbatch import LayeredModel, Survey, greens_functions
from support.misfit import library_errors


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


def full_problem(seed):
    """The same with some of: fluids, transverse isotropy, strain, split waves and Hankel functions."""
    model, survey, settings = random_problem(seed)
    rng, count = np.random.default_rng([seed, 1]), len(model)
    if rng.random() < 0.6:
        fluid = rng.random(count) < 0.2
        fluid[0] = rng.random() < 0.7
        sound = np.exp(rng.uniform(np.log(0.5), np.log(1.5), count)) * model.vs
        density = rng.choice([1, 1, 1, 2.3, 1e-3], count)
        model = replace(
            model,
            vp=np.where(fluid, sound, model.vp),
            vs=~fluid * model.vs,
            density=np.where(fluid, density, model.density),
        )
    if rng.random() < 0.4:
        vph = model.vp * np.where(model.fluid, 1, rng.uniform(0.95, 1.3, count))
        vsh = model.vs * rng.uniform(0.85, 1.25, count)
        stiffest = (model.vp**2 * (vph**2 - vsh**2)) ** 0.25
        model = replace(
            model, vph=vph, vsh=vsh, vpf=stiffest * np.where(model.fluid, 1, rng.uniform(0.5, 0.93, count))
        )
    settings["strain"] = rng.random() < 0.4
    for end in ("source_waves", "receiver_waves"):
        if rng.random() < 0.1:
            settings[end] = str(rng.choice(["up", "down"]))
    if rng.random() < 0.1 and survey.distances_km.all():
        settings["hankel_above_kr"] = rng.uniform(3, 8)
    return model, survey, settings


def convergence_errors(seed, tolerance, problem=random_problem):
    """The error of every velocity and displacement trace against the tightest tolerance."""
    model, survey, settings = problem(seed)
    asked, tightest = (greens_functions(model, survey, **settings, tolerance=t) for t in (tolerance, 1e-6))
    # Hankel functions leave next to nothing near a source, and so does a rigid boundary of a force on it.
    floor = 1e-6 if problem is full_problem else 0
    return np.array(
        [
            library_errors(*(library.with_pulse(quantity=quantity) for library in (asked, tightest)), floor)
            for quantity in ("velocity", "displacement")
        ]
    )
