"""All the modes of a few neighbouring angular orders."""

import logging
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.profile import UNIT_MHZ
from seisbatch.modes import diagnosis
from seisbatch.modes.catalogue import COMPONENTS, PARAMETERS, si_scales
from seisbatch.modes.eigenfunctions import Radii, eigenfunctions
from seisbatch.modes.forms import Gravity, fluid_elements, spheroidal_forms, toroidal_forms
from seisbatch.modes.mesh import MAX_ELEMENTS
from seisbatch.modes.pencil import Pencil
from seisbatch.modes.problem import ModeProblem
from seisbatch.modes.search import Fences, converge, isolate
from seisbatch.modes.sensitivity import sensitivity_kernels

MOST_VECTOR_ENTRIES = 1 << 21
_REFINEMENTS = 8
_SHARE_OF_TOLERANCE = 2 / 3  # the rest is for the model's roughness
_KEPT_ELEMENTS = 1500

log = logging.getLogger(__name__)


class Block(NamedTuple):
    """Orders of the family S, T or C that share a mesh. The radial modes are a block of their own.

    An order with very many modes is divided into blocks by their `places`, counted from the lowest.
    """

    family: str
    orders: range
    places: range = range(1 << 30)


def mesh_order(order: int) -> int:
    """The highest order that shares its mesh with this one."""
    return max(1 << (order - 1).bit_length(), 16) if order else 0


class Solver:
    """Keeps the latest matrices, which the next block can often use."""

    def __init__(self, problem: ModeProblem) -> None:
        self.problem = problem
        self._pencils: dict[object, Pencil] = {}
        self._meshes: dict[int, Floats] = {}
        chosen = slice(None) if problem.kernels else problem.stored
        self._radii = Radii(problem.profile, problem.radii_km, chosen, gravity=problem.gravity != "none")

    def __reduce__(self) -> tuple[type, tuple[ModeProblem]]:
        # Matrices hold addresses, which mean nothing to another rank.
        return Solver, (self.problem,)

    def edges(self, family: str, order: int) -> Floats:
        if (highest := mesh_order(order) * (family == "S")) not in self._meshes:
            self._meshes[highest] = self.problem.mesher.edges(highest)
        return self._meshes[highest]

    def pencil(self, family: str, edges: Floats, gravity: Gravity, *, radial: bool) -> Pencil:
        key = (family, edges.tobytes(), gravity, radial)
        if key not in self._pencils:
            profile, chosen = self.problem.profile, np.arange(len(edges) - 1)
            if family == "S":
                forms = spheroidal_forms(profile, edges, gravity, radial=radial)
            else:
                forms, solid = toroidal_forms(profile, edges), ~fluid_elements(profile, edges)
                shell = np.cumsum(np.diff(solid.astype(int), prepend=0) > 0)
                chosen = np.flatnonzero(solid & ((shell == shell[-1]) == (family == "T")))
            if sum(len(kept.slots) for kept in self._pencils.values()) > _KEPT_ELEMENTS:
                self._pencils.clear()
            self._pencils[key] = Pencil(profile, edges, forms, chosen)
        return self._pencils[key]

    def gravity_bands(self, family: str) -> list[tuple[Gravity, float, float]]:
        return self.problem.gravity_bands() if family == "S" else [("none", *self.problem.band)]

    def solve(self, block: Block) -> dict[str, Array]:
        """The columns of a `ModeTable`. The mesh is refined where a mode misses the tolerance."""
        problem, edges = self.problem, self.edges(block.family, block.orders[-1])
        reach = problem.mesher.reach(block.orders[0])
        for refinement in range(_REFINEMENTS + 1):
            try:
                columns, coarse = self._solve_on(block, edges, reach)
            except _ReachesDeeper:
                reach = 0.0
                columns, coarse = self._solve_on(block, edges, reach)
            if not coarse.any() or refinement == _REFINEMENTS or len(edges) + coarse.sum() > MAX_ELEMENTS:
                break
            edges = problem.mesher.split(edges, np.flatnonzero(coarse))
        if (error := columns["error"].max(initial=0)) > problem.tolerance:
            log.warning(
                "some %s modes of l = %d to %d miss the tolerance in so rough a model, "
                "with errors up to %.1e",
                block.family,
                block.orders[0],
                block.orders[-1],
                error,
            )
        return columns

    def _solve_on(self, block: Block, edges: Floats, reach: float) -> tuple[dict[str, Array], Array]:
        """The columns, and whether each element is too coarse."""
        orders, found = np.array(block.orders), [self._no_modes(block.family)]
        coarse = np.zeros(len(edges) - 1, bool)
        counts = np.zeros((len(orders), 3), np.int64)
        for index, (gravity, low, high) in enumerate(self.gravity_bands(block.family)):
            pencil = self.pencil(block.family, edges, gravity, radial=orders[0] == 0)
            first = pencil.first_above(reach)
            ends = np.tile(orders, 2), np.repeat([low, high], len(orders))
            # The certificate is for the whole planet, so it also shows that leaving out the depths lost
            # nothing.
            at_ends = pencil.count(*ends)
            below_band, below_top = at_ends.below.clip(0).reshape(2, -1)
            if first and (pencil.count(*ends, first).below.clip(0) != at_ends.below.clip(0)).any():
                raise _ReachesDeeper
            if not index:
                counts[:] = np.column_stack([orders, below_band, below_band])
            # Above a switch to Cowling's approximation, which raises every mode, the count goes on.
            begin, end = self._wanted_places(block.family, gravity, counts, below_top)
            counts[:, 2] = np.maximum(counts[:, 2], below_top)
            begin, end = np.maximum(begin, block.places.start), np.minimum(end, block.places.stop)
            number = (end - begin).clip(0)
            places = np.arange(number.sum()) + (begin - np.cumsum(number) + number).repeat(number)
            fences = isolate(
                pencil, first, orders.repeat(number), places, (ends[0], at_ends.omega, at_ends.below)
            )
            step = max(MOST_VECTOR_ENTRIES // pencil.size, 8)
            for start in range(0, len(places), step):
                found.append(
                    self._modes(block.family, pencil, first, fences.take(slice(start, start + step)), coarse)
                )
        found, counts = found[1:] or found, counts[:0] if block.places.start else counts
        if len(found) == 1:
            return found[0] | {"counts": counts}, coarse
        columns = {name: np.concatenate([part[name] for part in found]) for name in found[0]}
        sequence = np.lexsort((columns["n"], columns["l"]))
        return {name: values[sequence] for name, values in columns.items()} | {"counts": counts}, coarse

    def _numbering(self, family: str, gravity: Gravity, orders: Integers) -> tuple[Integers, Integers]:
        """How many places rigid motions take at each order, and what turns a place into the usual n."""
        problem = self.problem
        if family == "S":
            # With gravity in full, the inner bodies' translations are Slichter modes. Their number, 1S1,
            # stays unused if the core is fluid throughout.
            rigid = min(problem.solid_shells, 1) if gravity == "full" else problem.solid_shells
            offset = int(problem.solid_shells == 1 and problem.model.core_knots[1] > 0)
        else:
            rigid = 1 if family == "T" else problem.solid_shells - 1
            offset = 1 - rigid
        return rigid * (orders == 1), offset * (orders == 1)

    def _wanted_places(
        self, family: str, gravity: Gravity, counts: Integers, end: Integers
    ) -> tuple[Integers, Integers]:
        problem, (orders, below_band, passed) = self.problem, counts.T
        rigid, offset = self._numbering(family, gravity, orders)
        if problem.nmax is not None:
            end = np.minimum(end, min(int(problem.nmax), 1 << 30) + 1 - offset)
        if problem.most_per_order is not None:
            end = np.minimum(end, np.maximum(below_band, rigid) + problem.most_per_order)
        return np.max([passed, rigid, int(problem.nmin) - offset], axis=0), end

    def _modes(
        self, family: str, pencil: Pencil, first: int, fences: Fences, coarse: Array
    ) -> dict[str, Array]:
        """The columns of some modes. Elements that are too coarse for them are marked."""
        problem, orders = self.problem, fences.orders
        omega, vectors = converge(pencil, first, fences)
        rows, weights = np.arange(len(orders)), pencil.weights(orders, omega)
        terms = pencil.energies(first, vectors, rows)
        following = 1 - pencil.following(orders, omega, terms)
        # The energy itself is free of what the factors lost to rounding.
        correction = (weights * terms).sum(axis=(1, 2)) / (2 * omega * following)
        vectors *= np.where(vectors[:, pencil.slots[-1, 0, -1]] < 0, -1, 1)[:, None]
        shapes = pencil.shapes(first, vectors)
        energies = pencil.kinetic_energies(first, orders, shapes, shapes)
        if first and (energies[0] > problem.tolerance).any():
            raise _ReachesDeeper
        seismic = ~diagnosis.is_gravity_wave(pencil, first, omega, shapes)
        errors = diagnosis.element_errors(pencil, first, orders, omega, shapes)
        error = errors.sum(axis=0)
        failing = errors[:, seismic & (error > _SHARE_OF_TOLERANCE * problem.tolerance)]
        coarse[pencil.chosen[first:]] |= (failing > 0.1 * failing.max(axis=0)).any(axis=1)

        functions = eigenfunctions(pencil, first, self._radii, orders, omega, shapes)
        loss = (weights * pencil.energies(first, vectors, rows, lost=True)).sum(axis=(1, 2)) / omega**2
        columns = {
            "n": fences.places + self._numbering(family, "full", orders)[1],
            "l": orders,
            "frequency_mhz": (omega + correction) * UNIT_MHZ,
            "q": np.divide(1, loss, out=np.zeros_like(loss), where=loss > 0),
            "group_velocity_km_s": pencil.group_velocity(orders, omega, terms) * problem.profile.unit_km_s,
            "error": error + problem.mesher.roughness_errors(pencil.lower[first:]) @ energies,
            "label": diagnosis.spheroidal_labels(pencil, first, orders, omega, shapes, energies)
            if family == "S"
            else np.full(len(orders), 2 * (family == "C"), np.int8),
        }
        if problem.kernels:
            kernels = sensitivity_kernels(self._radii, orders, omega, functions)[:, problem.stored]
            columns["kernels"] = _by_mode(kernels / (following * problem.model.surface_km))
            functions = functions[:, problem.stored]
        functions *= si_scales(problem.model.surface_km)[: len(functions), None, None]
        columns["eigenfunctions"] = _by_mode(functions)
        if seismic.all():
            return columns
        log.warning(
            "left out %s: the count puts it among the gravity waves of a stably layered fluid",
            ", ".join(
                f"{n}S{order}" for n, order in zip(columns["n"][~seismic], orders[~seismic], strict=True)
            ),
        )
        return {name: values[seismic] for name, values in columns.items()}

    def _no_modes(self, family: str) -> dict[str, Array]:
        radii = int(self.problem.stored.sum())
        columns: dict[str, Array] = {name: np.zeros(0, np.int64) for name in "nl"}
        columns |= {name: np.zeros(0) for name in ("frequency_mhz", "q", "group_velocity_km_s", "error")}
        columns["label"] = np.zeros(0, np.int8)
        if self.problem.kernels:
            columns["kernels"] = np.zeros((0, len(PARAMETERS), radii), np.float32)
        return columns | {"eigenfunctions": np.zeros((0, len(COMPONENTS[family]), radii), np.float32)}


class _ReachesDeeper(Exception):
    """A mode lives below the depth that ray theory allowed for, as one on a thin buried layer may."""


def _by_mode(functions: Floats) -> Array:
    return np.ascontiguousarray(functions.astype(np.float32).transpose(2, 0, 1))
