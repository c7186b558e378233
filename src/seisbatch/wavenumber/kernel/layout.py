"""The arrays that pass between Python and the compiled recursion."""

from typing import NamedTuple

from seisbatch.arrays import Array, Complexes, Floats, Integers

ISOTROPIC, TRANSVERSELY_ISOTROPIC, FLUID = range(3)

# Columns of `Stack.media`, in Love's constants. If isotropic, A = C = λ + 2μ, F = λ and L = N = μ.
KP_SQUARED = 0  # ρω² / A
KS_SQUARED = 1  # ρω² / L
RIGIDITY = 2  # L for P-SV
SH_RIGIDITY = 3  # L for SH, which differs in a flattened sphere
PER_RIGIDITY = 4  # 1 / L, or 0 in a fluid
PER_SH_RIGIDITY = 5
P_MODULUS = 6  # C
PER_P_MODULUS = 7
LAME_RATIO = 8  # F / C
# The rest serve transverse isotropy alone.
KSH_SQUARED = 9  # ρω² / N
P_STEEPNESS = 10  # √(A / L)
S_STEEPNESS = 11  # √(L / C)
SH_STEEPNESS = 12  # √(N / L)
CROSS_MODULUS = 13  # L + F
GAP = 14  # a² − b² at k = 0; elsewhere it is this times √(1 − e₁k²) √(1 − e₂k²)
GAP_E1, GAP_E2 = 15, 16
COLUMNS = 17

HALFSPACE, FREE, RIGID = 0, 1, 2
BOUNDARY_CODES = {"halfspace": HALFSPACE, "free": FREE, "rigid": RIGID}

# What is read at a receiver: displacement, its derivative with depth, or the tension in a fluid.
MOTION, DEPTH_SLOPE, TENSION = range(3)

# The 15 integrands, sorted by the order of the Bessel function that multiplies them. For a source of
# azimuthal order m > 0, half the sum of the P-SV and SH motions takes J(m−1) and half their difference
# J(m+1), so each integrand needs one order only. Tension, a scalar, takes the place of Z.
Z_DD, Z_EX, Z_VF, SUM_DS, SUM_HF = range(5)
R_DD, R_EX, R_VF, Z_DS, Z_HF, SUM_SS = range(5, 11)
Z_SS, DIFFERENCE_DS, DIFFERENCE_HF = range(11, 14)
DIFFERENCE_SS = 14
BY_BESSEL_ORDER = (range(5), range(5, 11), range(11, 14), range(14, 15))
SCALARS = {"DD": Z_DD, "EX": Z_EX, "VF": Z_VF, "DS": Z_DS, "HF": Z_HF, "SS": Z_SS}
RADIALS = {"DD": R_DD, "EX": R_EX, "VF": R_VF}
SUMS_AND_DIFFERENCES = {
    "DS": (SUM_DS, DIFFERENCE_DS),
    "SS": (SUM_SS, DIFFERENCE_SS),
    "HF": (SUM_HF, DIFFERENCE_HF),
}

LEAST_HANKEL_ARGUMENT = 3.0

# Doubles per lane in the records that `Scratch` holds.
WAVES_SIZE = 16
OPERATOR_SIZE = 10


class Stack(NamedTuple):
    """The medium as a chain of nodes: the two faces of every layer, and every source and receiver.

    Neighbours are either in one layer, `gap` apart, or the two sides of an interface. Arrays with a
    `side` axis list the nodes top down for side 0, and bottom up (the model mirrored) for side 1.
    """

    media: Complexes  # [frequency, layer, column]
    material: Integers  # [layer]
    layer: Integers  # [side, node]
    gap: Floats  # [side, node]: distance to the next node
    source: Integers  # [side, node]: which source lies there, or −1
    receiver: Integers  # [side, node]: likewise
    far_boundary: Integers  # [side]: the code of what lies beyond the last node
    source_waves: Floats  # [up or down, P or S]: 1 for a wave that counts. No rows if all do.
    receiver_waves: Floats


class Scratch(NamedTuple):
    """Working memory, for one vector of wavenumbers. The last axis holds one record."""

    waves: Floats  # [layer, :]
    descents: Floats  # [node, :]: across the gap below a node of side 0
    reflections: Floats  # [side, node, :]: the wave that returns, per wave that goes on
    transfers: Floats  # [side, node, :]: the onward wave at the next node, per that at this one
    paths: Floats  # [source, :]: the onward wave at a source, per that at the current receiver


class Integrands(NamedTuple):
    """The output. An integrand of a pair of depths is in row `first_row + place × row_step`."""

    values: Array  # [row, frequency, real or imaginary, wavenumber]
    place: Integers  # [source, receiver]
    readings: Integers  # those that are wanted
    first_row: Integers  # [reading, integrand]
    row_step: Integers
