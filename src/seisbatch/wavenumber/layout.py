"""The arrays that pass between Python and the compiled recursion."""

from typing import NamedTuple

from seisbatch.arrays import Array, Complexes, Floats, Integers

# Columns of `Stack.media`, with μ the rigidity and λ Lamé's constant.
KP_SQUARED = 0  # (ω / vp)²
KS_SQUARED = 1  # (ω / vs)²
RIGIDITY = 2  # μ for P-SV
SH_RIGIDITY = 3  # μ for SH, which differs in a flattened sphere
PER_RIGIDITY = 4  # 1 / μ
PER_SH_RIGIDITY = 5
PER_P_MODULUS = 6  # 1 / (λ + 2μ)
LAME_RATIO = 7  # λ / (λ + 2μ)

HALFSPACE, FREE, RIGID = 0, 1, 2
BOUNDARY_CODES = {"halfspace": HALFSPACE, "free": FREE, "rigid": RIGID}

# The 15 integrands, sorted by the order of the Bessel function that multiplies them. For a source of
# azimuthal order m > 0, half the sum of the P-SV and SH motions takes J(m−1) and half their difference
# J(m+1), so each integrand needs one order only.
Z_DD, Z_EX, Z_VF, SUM_DS, SUM_HF = range(5)
R_DD, R_EX, R_VF, Z_DS, Z_HF, SUM_SS = range(5, 11)
Z_SS, DIFFERENCE_DS, DIFFERENCE_HF = range(11, 14)
DIFFERENCE_SS = 14
INTEGRANDS_PER_ORDER = (5, 6, 3, 1)

# Doubles per lane in the records that `Scratch` holds.
WAVES_SIZE = 16
OPERATOR_SIZE = 10


class Stack(NamedTuple):
    """The medium as a chain of nodes: the two faces of every layer, and every source and receiver.

    Neighbours are either in one layer, `gap` apart, or the two sides of an interface. Arrays with a
    `side` axis list the nodes top down for side 0, and bottom up (the model mirrored) for side 1.
    """

    media: Complexes  # [frequency, layer, column]
    layer: Integers  # [side, node]
    gap: Floats  # [side, node]: distance to the next node
    source: Integers  # [side, node]: which source lies there, or −1
    receiver: Integers  # [side, node]: likewise
    far_boundary: Integers  # [side]: the code of what lies beyond the last node


class Scratch(NamedTuple):
    """Working memory, for one vector of wavenumbers. The last axis holds one record."""

    waves: Floats  # [layer, :]
    descents: Floats  # [node, :]: across the gap below a node of side 0
    reflections: Floats  # [side, node, :]: the wave that returns, per wave that goes on
    transfers: Floats  # [side, node, :]: the onward wave at the next node, per that at this one
    paths: Floats  # [source, :]: the onward wave at a source, per that at the current receiver


class Integrands(NamedTuple):
    """The output. Integrand i of a pair of depths is in row `first_row[i] + place × row_step[i]`."""

    values: Array  # [row, frequency, real or imaginary, wavenumber]
    place: Integers  # [source, receiver]
    first_row: Integers
    row_step: Integers
