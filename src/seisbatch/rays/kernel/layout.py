"""What the kernels are given. A medium is a wave in a layer: 2 × layer, plus 1 for S."""

from typing import NamedTuple

from seisbatch.arrays import Floats, Integers

FACE_SLOTS = 10
"""The coefficients of a face: eight of P and SV, then two of SH. A face is 2 × layer, plus 1 for its base."""
STEPS_A_CELL = 4
"""Steps of the fine time grid in the shortest cell."""


class Lists(NamedTuple):
    """Lists of whole numbers in a row. The k-th is `items[starts[k]:starts[k + 1]]`."""

    starts: Integers
    items: Integers


class Layers(NamedTuple):
    """`slowness` is for each medium, and `density` for each layer."""

    slowness: Floats
    density: Floats
    source: int
    receiver: int


class Bundles(NamedTuple):
    """Rays that cross the same height of each medium, and so share a contour.

    Attributes:
        legs, heights: The media that each bundle crosses, and how much of them.
        faces: Those that its rays meet.
        spans: [bundle, 2]: the range of media on either side of these.
        branches, intercepts: The media that may carry a head wave, fastest first, and its time at distance 0.
        terms: [bundle + 1]: where each bundle's terms start. A term is a product of coefficients.
        factors: Each term's coefficients, as `FACE_SLOTS` × face + slot.
        ends: [term, 3]: how it leaves and how it arrives, as 2 × wave + down; and how many rays have it.
    """

    legs: Lists
    heights: Floats
    faces: Lists
    spans: Integers
    branches: Lists
    intercepts: Floats
    terms: Integers
    factors: Lists
    ends: Integers


class Rows(NamedTuple):
    """The functions of time to be formed: Im of (weights · motion) (p r)^−power (lag + 2 p r)^−½ dp/dt.

    The motion is the vertical, in-plane and transverse one of a source. Each is formed for every lag.
    """

    sources: Integers
    powers: Integers
    weights: Floats
    lags: Floats


class Rule(NamedTuple):
    """Polynomials on a cell, known by their values at eight Gauss points. Matrices are [8, 8], flattened.

    Attributes:
        nodes, weights: On 0 to 1.
        roughness: [2 × 8]: gives the last two Legendre coefficients.
        impulse: By powers of its place from −1 to 1, the polynomial that stands for a unit impulse.
        halves: Two matrices, which give the values in the first and second half.
        splines: Gives the means under the B-splines of the fine grid that overlap the shortest cell.
        halves_to_splines: The products of those.
    """

    nodes: Floats
    weights: Floats
    roughness: Floats
    impulse: Floats
    halves: Floats
    splines: Floats
    halves_to_splines: Floats


class Tree(NamedTuple):
    """Cells of time, whose width doubles from level to level.

    Attributes:
        starts: The first cell of each level, and one more.
        values: [cell, row, 8], flattened.
        filled: Whether a cell holds anything.
        width: Of the shortest cells, in s.
    """

    starts: Integers
    values: Floats
    filled: Integers
    width: float


class Scratch(NamedTuple):
    """Room for complex vectors, of 16 doubles each."""

    vertical: Floats  # for each medium
    coefficients: Floats  # for each slot of each face
    polarisations: Floats  # 6 × 2
    arriving: Floats  # 6 × 2
    motions: Floats  # 6 × 3
    powers: Floats
    tails: Floats  # for each lag
    spare: Floats  # 5


class Facets(NamedTuple):
    """A section for shooting. Its last interface is the base, where rays are lost.

    Attributes:
        starts, x, z: The corners of all interfaces in a row.
        speeds: [medium, 2]: the speed at depth 0, and its gradient with depth.
        reflects: Whether each interface may reflect.
    """

    starts: Integers
    x: Floats
    z: Floats
    speeds: Floats
    reflects: Integers


X, Z, ACROSS, DOWN, START_ACROSS, START_DOWN, TANGENT_X, TANGENT_Z, AT_BASE, WIDTH, SWEPT, CAUSTICS = range(
    12
)
"""The columns of a traced leg: its end; its direction there and at its start; the direction of the interface,
and whether that is the layer's base; and so far the width of the ray tube in the plane for each radian,
∫ v ds, and the number of caustics."""
LEG_COLUMNS = 12
