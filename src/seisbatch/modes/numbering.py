"""From elements, fields and shapes to the unknowns and tables of a `Chain`."""

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.modes.kernel.layout import DEGREE, SHAPES, TERMS, Chain

_INHERITED, _OWN, _PASSED_ON, _ABSENT = range(4)


def link_elements(fields: str, fluid: Array, touches_next: Array, mass: Floats) -> Chain:
    """V slips at the edges of a fluid's elements. All else is continuous between elements that touch."""
    slips = np.array([field == "V" for field in fields])
    joined = np.zeros((len(fluid) + 1, len(fields)), bool)
    joined[1:-1] = touches_next[:, None] & ~(slips & (fluid[1:] | fluid[:-1])[:, None])
    role = np.full((len(fluid), len(fields), SHAPES), _OWN)
    role[joined[:-1], 0], role[joined[1:], DEGREE] = _INHERITED, _PASSED_ON
    role[slips & fluid[:, None], DEGREE] = _ABSENT

    eliminated = (role <= _OWN).sum(axis=(1, 2), keepdims=True)
    padding = -eliminated % 3
    places = role.reshape(len(fluid), -1).argsort(kind="stable").argsort().reshape(role.shape)
    sizes = (eliminated + padding).ravel() // 3 + 1
    ends = np.cumsum(sizes - 1)
    starts, last = ends - sizes + 1, 3 * ends[-1] + 2
    slots = np.where(
        role == _ABSENT, last, 3 * starts[:, None, None] + places + padding * (role == _PASSED_ON)
    )
    field_of = np.zeros(last + 1, np.int64)
    field_of[slots] = np.arange(len(fields))[:, None]
    offsets = np.append(0, np.cumsum(sizes * (sizes + 1) // 2))
    return Chain(starts, sizes, joined[:-1].sum(axis=1), offsets, field_of, slots, mass)


def packed_table(chain: Chain, matrices: Floats) -> Floats:
    """A table from matrices of shape (terms, elements, shapes, shapes). Padding gets a diagonal of ones."""
    slots = chain.slots.reshape(len(chain.sizes), -1)
    triple, within = np.divmod(slots - 3 * chain.starts[:, None], 3)
    present = slots < len(chain.fields) - 1
    row_start = chain.offsets[:-1, None] + triple * (triple + 1) // 2
    entry = (9 * row_start + 3 * within)[:, :, None] + (9 * triple + within)[:, None]
    wanted = (triple[:, :, None] >= triple[:, None]) & present[:, :, None] & present[:, None]
    table = np.zeros((9 * chain.offsets[-1], TERMS))
    table[entry[wanted]] = matrices[:, wanted].T

    padding = np.setdiff1d(np.arange(len(chain.fields) - 3), slots)
    element = np.searchsorted(chain.starts, padding // 3, "right") - 1
    triple, within = np.divmod(padding - 3 * chain.starts[element], 3)
    table[9 * (chain.offsets[element] + triple * (triple + 3) // 2) + 4 * within, 0] = 1
    return table
