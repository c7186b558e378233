"""Radial models for tests, and the checks that every catalogue must pass."""

import numpy as np

from seisbatch import RadialModel, read_radial_model


def layered_planet(*shells, **options):
    """Uniform shells from the centre out, each (top in km, density, vp, vs)."""
    tops, density, vp, vs = np.array(shells, float).T
    radii = np.append(0, tops.repeat(2)[:-1])
    return RadialModel(radii, vp.repeat(2), vs.repeat(2), density.repeat(2), **options)


SPHERE = layered_planet((6371, 3, 8, 6))
THREE_FLUIDS = layered_planet(
    (500, 9, 8, 3), (1000, 8, 6, 0), (1400, 5, 8, 4.2), (1500, 3.6, 5, 0), (2400,
    3.2, 7.5, 4), (2420, 1, 1.5, 0),
    q_mu=300,
)  # fmt: skip
ICY_MOON = layered_planet((1430, 3.6, 7.5, 4.2), (1555, 1, 1.5, 0), (1560, 0.92, 3.9, 2))
BURIED_MELT = layered_planet((1000, 3.4, 8, 4.5), (1001, 3.3, 4, 0), (1737, 3.2, 7.5, 4.3))


def perturbed_prem(seed):
    """PREM with smooth changes of several per cent, knot-to-knot noise, moved discontinuities and other Q."""
    random = np.random.default_rng(seed)
    model = read_radial_model(random.choice(["prem", "prem-noocean"]))
    columns = {name: values.copy() for name, values in model.columns().items()}
    x, noise = model.radius_km / model.surface_km, random.choice([0, 0, 1e-3])

    def change(size):
        waves = random.normal(size=(4, 1)) * np.sin(
            random.uniform(2, 30, (4, 1)) * x + random.uniform(0, 7, (4, 1))
        )
        steps = np.concatenate([np.full(part.stop - part.start, random.normal()) for part in model.regions()])
        return 1 + size * (waves.sum(axis=0) / 3 + steps / 2) + noise * random.normal(size=len(x))

    of_p, of_s = change(0.03), change(0.03)
    for name, factor in (
        ("vpv", of_p),
        ("vph", of_p),
        ("vsv", of_s),
        ("vsh", of_s),
        ("density", change(0.02)),
    ):
        columns[name] *= factor
    for name in ("q_kappa", "q_mu"):
        columns[name] *= random.uniform(0.5, 2)
    edges = np.unique(model.radius_km[[0, *(part.stop - 1 for part in model.regions())]])
    moved = np.append(0, np.cumsum(np.diff(edges) * random.uniform(0.85, 1.15, len(edges) - 1)))
    columns["radius_km"] = np.interp(model.radius_km, edges, moved)
    return RadialModel(**columns, name=f"perturbed PREM {seed}")


def faults_of(catalogue):
    """What is wrong with a catalogue of a whole band: gaps, repeats, NaN, or mixed eigenfunctions."""
    faults = []
    for family, table in catalogue.tables.items():
        numbers = (
            table.frequency_mhz,
            table.q,
            table.group_velocity_km_s,
            table.error,
            table.eigenfunctions[:],
        )
        if not all(np.isfinite(values).all() for values in numbers):
            faults.append(f"{family}: not finite")
        if table.error.max(initial=0) > catalogue.settings["tolerance"]:
            faults.append(f"{family}: error {table.error.max():.1e}")
        if table.counts[-1, 2] or (np.diff(table.counts[:, 0]) != 1).any():
            faults.append(f"{family}: the orders end early")
        for order, below_band, below_top in table.counts:
            rows = np.flatnonzero(table.l == order)
            n, frequency = table.n[rows], table.frequency_mhz[rows]
            # Rigid motions take the first places of l = 1.
            whole = (
                n.tolist() == list(range(below_band, below_top)) if order != 1 else (np.diff(n) == 1).all()
            )
            if (
                not whole
                or (np.diff(frequency) < 0).any()
                or (frequency > catalogue.fmax_mhz * (1 + 1e-7)).any()
            ):
                faults.append(
                    f"{family}, l = {order}: n is {n.tolist()} for counts {below_band}, {below_top}"
                )
    return faults


def overlaps(catalogue, family, order):
    """∫ρ s·s′ r² dr between the modes of one order, by the trapezoid rule with its end correction."""
    table, model = catalogue[family], catalogue.model
    functions = table.eigenfunctions[:][table.l == order].astype(float)
    r, k_squared = 1000 * catalogue.radii_km, order * (order + 1)
    above = np.append(False, np.diff(r) == 0)
    rho = 1000 * np.interp(catalogue.radii_km + np.where(above, 1e-9, -1e-9), model.radius_km, model.density)
    weights = np.array([1, k_squared] if family == "S" else [k_squared])
    values, slopes = functions[:, 0:4:2], functions[:, 1:4:2]
    products = np.einsum("f,afr,bfr->abr", weights, values, values)
    rates = np.einsum("f,afr,bfr->abr", weights, values, slopes)
    integrand, slope = rho * r**2 * products, rho * (r**2 * (rates + rates.swapaxes(0, 1)) + 2 * r * products)
    h = np.diff(r)
    return (integrand[..., 1:] + integrand[..., :-1]) @ h / 2 - np.diff(slope) @ h**2 / 12
