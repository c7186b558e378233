"""The matrices K(ω, l) − ω²M of one kind of motion on one mesh, and what can be asked of them."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, Packed, aligned_zeros
from seisbatch.earth.profile import Profile
from seisbatch.modes.forms import Forms, fluid_elements
from seisbatch.modes.kernel.layout import MOST_TRIPLES, SHAPES, TERMS, Scratch
from seisbatch.modes.numbering import link_elements, packed_table

_iterate = Kernel("seisbatch.modes.kernel.trials", "iterate")
_energies = Kernel("seisbatch.modes.kernel.trials", "energies")

# A pivot this many times its diagonal follows a tiny one, and has cost that many roundings.
_MOST_GROWTH = 1e7
_NUDGES = 1e-10 * 4.0 ** np.arange(7)


class Trials(NamedTuple):
    """What factorising at some frequencies showed.

    Attributes:
        omega: The frequencies used; one that met a tiny pivot was raised a little.
        below: How many modes lie below each, gravity waves apart.
        excess: The vector's Rayleigh quotient less ω², with the moduli of this frequency.
        turn: The squared sine of the last turn that the vector took.
    """

    omega: Floats
    below: Integers
    excess: Floats
    turn: Floats


class Pencil:
    """The chain of the chosen elements of a mesh. `first` arguments start it at that element, held still."""

    def __init__(self, profile: Profile, edges: Floats, forms: Forms, chosen: Integers) -> None:
        self.profile, self.edges, self.fields = profile, edges, forms.fields
        self.lower, self.upper = edges[chosen], edges[chosen + 1]
        self.fluid = fluid_elements(profile, edges)[chosen]
        self.chosen, self.buoyancy = chosen, forms.buoyancy[chosen]
        blocks = forms.energy[:, chosen].reshape(TERMS, len(chosen), *(len(self.fields), SHAPES) * 2)
        self.mass = np.einsum("efifj->efij", blocks[4])[:, : len(self.fields.rstrip("P"))].copy()
        self.diagonals = np.einsum("tefifi->tefi", blocks[:3:2]).copy()
        chain = link_elements(self.fields, self.fluid, np.diff(chosen) == 1, self.mass)
        self.slots, self.size = chain.slots, len(chain.fields)
        self._energy, self._loss = (
            packed_table(chain, form[:, chosen]) for form in (forms.energy, forms.loss)
        )
        rooms = (9 * chain.offsets[-1], 3 * MOST_TRIPLES, 9 * MOST_TRIPLES, *[self.size] * 3)
        self._chain = Packed(chain, Scratch(*(aligned_zeros((room * LANES,)) for room in rooms)))
        self._held = 3 * chain.starts + chain.inherited
        self._seeds = np.setdiff1d(self.slots[:, : self.mass.shape[1], [0, 1, -1]], self.size - 1)
        self._free_in_fluid = self._unknowns_of_gravity_waves()

    def _unknowns_of_gravity_waves(self) -> Integers:
        """There is one gravity wave for each U of a fluid that no solid shares."""
        if "V" not in self.fields:
            return np.zeros(0, np.int64)
        return np.setdiff1d(self.slots[self.fluid, 0], self.slots[~self.fluid, 0])

    def gravity_waves(self, first: int = 0) -> int:
        return int((self._free_in_fluid >= self._held[first]).sum())

    def first_above(self, radius: float) -> int:
        """The last element that starts at or below a radius."""
        return max(int(np.searchsorted(self.lower, radius, "right")) - 1, 0)

    def start_vectors(self, count: int, first: int, random: np.random.Generator) -> Floats:
        """Vectors with a share of every mode."""
        vectors = np.zeros((count, self.size))
        seeds = self._seeds[self._seeds >= self._held[first]]
        vectors[:, seeds] = random.random((count, len(seeds))) - 0.5
        return vectors

    def count(self, orders: Integers, omega: Floats, first: int = 0) -> Trials:
        return self.iterate(orders, omega, first, np.zeros((0, 0)), np.zeros(len(orders), np.int64), 0)

    def iterate(
        self, orders: Integers, omega: Floats, first: int, vectors: Floats, rows: Integers, solutions: int
    ) -> Trials:
        """Count the modes below each frequency, and improve `vectors[rows]` by inverse iteration there."""
        used, results = omega.copy(), np.zeros((4, len(omega)))
        again = np.arange(len(omega))
        for nudge in (0, *_NUDGES):
            used[again] = omega[again] * (1 + nudge)
            weights = _in_lanes(self.weights(orders[again], used[again]))
            found = np.zeros((4, len(weights) * LANES))
            inertia, lanes = _in_lanes(self.inertia(orders[again])), _in_lanes(rows[again])
            _iterate(self._chain, self._energy, first, weights, inertia, solutions, lanes, vectors, found)
            results[:, again] = found[:, : len(again)]
            if not (again := again[results[1, again] > _MOST_GROWTH]).size:
                break
        return Trials(
            used, results[0].astype(np.int64) - self.gravity_waves(first), results[2], 1 - results[3] ** 2
        )

    def shapes(self, first: int, vectors: Floats) -> Floats:
        """Coefficients from element `first` on, with axes (elements, fields, shapes, vectors)."""
        return vectors.T[self.slots[first:]]

    def kinetic_energies(self, first: int, orders: Integers, x: Floats, y: Floats) -> Floats:
        """xᵀ M y of two sets of `shapes`, with axes (elements, vectors)."""
        mass = self.mass[first : first + len(x)]
        moving = slice(mass.shape[1])
        products = np.einsum("efim,efim->efm", mass @ x[:, moving], y[:, moving])
        return np.einsum("efm,mf->em", products, self.inertia(orders)[:, moving])

    def inertia(self, orders: Integers) -> Floats:
        """The weight of each field's mass, with shape (trials, fields)."""
        return np.where([field == "V" for field in self.fields], self.order_factors(orders), 1.0)

    def order_factors(self, orders: Integers) -> Floats:
        k_squared = orders * (orders + 1.0)
        return np.column_stack([1 / k_squared if field == "V" else k_squared for field in self.fields])

    def weights(self, orders: Integers, omega: Floats) -> Floats:
        """Of the terms of K − ω²M, with shape (trials, fields, terms)."""
        s, d = self.order_factors(orders), self.profile.dispersion_at(omega)[:, None]
        weights = np.empty((*s.shape, TERMS))
        weights[..., 0], weights[..., 1], weights[..., 2], weights[..., 3] = 1, d, s, d * s
        weights[..., 4] = -(omega[:, None] ** 2) * self.inertia(orders)
        if "P" in self.fields:
            weights[:, -1, 1] = orders + 1
        return weights

    def energies(self, first: int, vectors: Floats, rows: Integers, *, lost: bool = False) -> Floats:
        """What each of the `weights` multiplies in the energy of `vectors[rows]`, or in its lost part."""
        lanes = _in_lanes(rows)
        results = np.zeros((len(lanes), len(self.fields), TERMS, LANES))
        _energies(self._chain, self._loss if lost else self._energy, first, lanes, vectors, results)
        return np.moveaxis(results, -1, 1).reshape(-1, *results.shape[1:3])[: len(rows)]

    def following(self, orders: Integers, omega: Floats, energies: Floats) -> Floats:
        """The part of a change of ω² that the potential energy follows, by dispersion: about 1/(πQ)."""
        moving = slice(self.mass.shape[1])
        slope = energies[:, moving, 1] + (energies[..., 3] * self.order_factors(orders))[:, moving]
        return slope.sum(axis=1) / (np.pi * omega**2) * bool(self.profile.model.reference_period_s)

    def group_velocity(self, orders: Integers, omega: Floats, energies: Floats) -> Floats:
        """dω/dl with the moduli held fixed, from how the factors s and l + 1 change with l."""
        weighted, slope = self.weights(orders, omega) * energies, np.zeros(len(orders))
        rate = (2 * orders + 1) / np.maximum(orders * (orders + 1), 1)
        for index, field in enumerate(self.fields):
            slope += (
                -rate * weighted[:, index, 2:].sum(axis=1)
                if field == "V"
                else rate * weighted[:, index, 2:4].sum(axis=1)
            )
            slope += energies[:, index, 1] * (field == "P")
        return slope / (2 * omega) * (orders > 0)


def _in_lanes(values: Array) -> Array:
    """From (trials, ...) to (vectors, ..., lanes). Spare lanes repeat the last trial."""
    padded = values[np.minimum(np.arange(-(-len(values) // LANES) * LANES), len(values) - 1)]
    return np.ascontiguousarray(np.moveaxis(padded.reshape(-1, LANES, *values.shape[1:]), 1, -1))
