"""How a chain of elements lies in memory."""

from typing import NamedTuple

from seisbatch.arrays import Floats, Integers

DEGREE = 8
"""Of the polynomials in an element. Higher degrees need fewer elements, but no less arithmetic."""

SHAPES = DEGREE + 1
TERMS = 5
MOST_TRIPLES = SHAPES + 1


class Chain(NamedTuple):
    """Elements from the centre outwards. Unknowns come in triples, so that a 3 × 3 block stays in registers.

    An element's last triple is the next one's first, and the last element's is empty.

    A table goes with a chain: the lower triangle of each element's blocks, row by row, with `TERMS` numbers
    for each entry. The matrix of a trial is their sum, with weights that depend on the row's field.

    Attributes:
        starts, sizes: Each element's first triple, and how many it has.
        inherited: How many unknowns of its first triple it really shares with the element before.
        offsets: Its first block in a table.
        fields: The field of each unknown.
        slots: The unknown of each element, field and shape function. If there is none, the very last.
        mass: The mass matrix of each element and field, in the order of `slots`.
    """

    starts: Integers
    sizes: Integers
    inherited: Integers
    offsets: Integers
    fields: Integers
    slots: Integers
    mass: Floats


class Scratch(NamedTuple):
    """Room for one vector of trials. Every number stands for a whole vector."""

    factors: Floats
    pivots: Floats
    row: Floats
    solution: Floats
    load: Floats
    last_load: Floats
