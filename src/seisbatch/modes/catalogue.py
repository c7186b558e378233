"""Normal modes as results."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.profile import UNIT_DENSITY, UNIT_OMEGA
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import InputError

FAMILIES = {"S": "spheroidal", "T": "toroidal", "C": "inner-core toroidal"}
COMPONENTS = {"S": ("U", "dU", "V", "dV", "P", "dP"), "T": ("W", "dW"), "C": ("W", "dW")}
PARAMETERS = ("vpv", "vph", "vsv", "vsh", "eta", "density")
LABELS = ("", "stoneley", "inner-core")
COLUMNS = ("n", "l", "frequency_mhz", "q", "group_velocity_km_s", "error", "label")

_HIDDEN_AMPLITUDE = 0.01  # in the units of Mineos, where an ordinary mode has 1 to 10


@dataclass(frozen=True, eq=False)
class ModeTable:
    """The modes of one family, by angular order l and then overtone number n.

    Attributes:
        q: 0 in a model without attenuation.
        phase_velocity_km_s, group_velocity_km_s: At the surface. The second leaves out physical dispersion.
        error: The estimated relative error of the frequency.
        label: 0 for an ordinary mode, 1 for a Stoneley mode and 2 for an inner-core mode.
        eigenfunctions: Shape (modes, components, radii): U, dU/dr, V, dV/dr, P, dP/dr, or W, dW/dr. In SI
            units, with ∫ρ(U² + k²V²)r² dr = ∫ρk²W²r² dr = 1 and k² = l(l + 1).
        kernels: None, or shape (modes, 6, radii): δω/ω for a relative change over one km of vpv, vph, vsv,
            vsh, eta or the density, with the other five held.
        counts: A row for each order searched: l, and the numbers of modes below the band and below its top.
    """

    n: Integers
    l: Integers  # noqa: E741
    frequency_mhz: Floats
    q: Floats
    phase_velocity_km_s: Floats
    group_velocity_km_s: Floats
    error: Floats
    label: Array
    eigenfunctions: Any
    kernels: Any = None
    counts: Integers = field(default_factory=lambda: np.zeros((0, 3), np.int64))

    def __len__(self) -> int:
        return len(self.n)

    @property
    def omega(self) -> Floats:
        """In rad/s."""
        return 2e-3 * np.pi * self.frequency_mhz


def mode_table(columns: Mapping[str, Any], surface_km: float) -> ModeTable:
    """A table from all but its phase velocities."""
    omega = 2e-3 * np.pi * columns["frequency_mhz"]
    return ModeTable(**columns, phase_velocity_km_s=omega * surface_km / (columns["l"] + 0.5))


@dataclass(frozen=True, eq=False)
class Mode:
    """One row of a `ModeTable`, with its label as text and its functions of radius by name."""

    name: str
    frequency_mhz: float
    q: float
    phase_velocity_km_s: float
    group_velocity_km_s: float
    error: float
    label: str
    eigenfunctions: dict[str, Floats]
    kernels: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class ModeCatalogue:
    """A planet's modes in a band. `catalogue["S"]` is a family's table, and `mode("0S2")` one mode.

    Attributes:
        tables: By family: S (with the radial modes as l = 0), T, and C for toroidal modes of the inner core.
        radii_km: Of the eigenfunctions, increasing. A discontinuity has its lower side first.
        joined: Whether the model is continuous, and was stored, from each radius to the next.
        sea_floor_km: The radius of the solid surface.
        model: None for a catalogue that was read from ipg files.
        settings: How it was computed: gravity, cowling_above_mhz, dispersion and tolerance.
    """

    tables: Mapping[str, ModeTable]
    radii_km: Floats
    joined: Array
    surface_km: float
    sea_floor_km: float
    fmin_mhz: float
    fmax_mhz: float
    model: RadialModel | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, family: str) -> ModeTable:
        if family not in self.tables:
            raise InputError(f"this catalogue has no family {family!r}; choose from {', '.join(self.tables)}")
        return self.tables[family]

    def __len__(self) -> int:
        return sum(map(len, self.tables.values()))

    def is_hidden(self, family: str) -> Array:
        """Which modes are Stoneley or inner-core modes that all but vanish at the solid surface."""
        table, floor = self[family], np.flatnonzero(self.radii_km == self.sea_floor_km)[:1]
        if family != "S" or not floor.size or not len(table):
            return table.label > 0
        u, _, v = (table.eigenfunctions[:, :3, int(floor[0])] / si_scales(self.surface_km)[0]).T
        return (table.label > 0) & (u**2 + table.l * (table.l + 1) * v**2 < _HIDDEN_AMPLITUDE**2)

    def mode(self, name: str) -> Mode:
        """A mode by its usual name, such as 0S2 or 1T10."""
        if not (match := re.fullmatch(r"\s*([0-9]{1,9})\s*([STC])\s*([0-9]{1,9})\s*", name.upper())):
            raise InputError(f"{name!r} is not a mode's name; write n, then S, T or C, then l, as in 0S2")
        n, family, order = int(match[1]), match[2], int(match[3])
        table = self[family]
        if not (rows := np.flatnonzero((table.n == n) & (table.l == order))).size:
            there = table.n[table.l == order]
            found = f"n = {there.min()} to {there.max()}" if there.size else "no mode"
            raise InputError(
                f"{name} is not in this catalogue, which has {found} at l = {order}; choose another"
            )
        row = int(rows[0])
        numbers = ("frequency_mhz", "q", "phase_velocity_km_s", "group_velocity_km_s", "error")
        return Mode(
            name=f"{n}{family}{order}",
            **{column: float(getattr(table, column)[row]) for column in numbers},
            label=LABELS[table.label[row]],
            eigenfunctions=dict(
                zip(COMPONENTS[family], table.eigenfunctions[row].astype(float), strict=True)
            ),
            kernels={}
            if table.kernels is None
            else dict(zip(PARAMETERS, table.kernels[row].astype(float), strict=True)),
        )


def si_scales(surface_km: float) -> Floats:
    """What turns U, dU, V, dV, P and dP from the units of Mineos into SI. The first two serve for W."""
    radius = 1000 * surface_km
    lengths = np.array([1, 1 / radius, 1, 1 / radius, radius * UNIT_OMEGA**2, UNIT_OMEGA**2])
    return lengths / np.sqrt(UNIT_DENSITY * radius**3)
