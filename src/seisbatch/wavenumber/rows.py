"""Where the recursion puts each integrand, so that those of one Bessel order form a matrix."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Integers
from seisbatch.wavenumber.kernel import layout


class Group(NamedTuple):
    """The integrands of one reading and one Bessel order. Their rows run by place, then by integrand."""

    reading: int
    order: int
    integrands: list[int]
    rows: slice


class Rows:
    """The groups for some readings, and for pairs of depths whose ranks are `place` [source, receiver].

    Far from the source J(m+1) is −J(m−1), so in the `far_field` a difference takes the order of its sum.
    """

    def __init__(self, readings: list[int], place: Integers, *, far_field: bool = False) -> None:
        self.readings, self.place = readings, place
        self.groups: list[Group] = []
        self.count = 1  # The first row takes what is not wanted.
        orders = {i: order for order, integrands in enumerate(layout.BY_BESSEL_ORDER) for i in integrands}
        if far_field:
            orders |= {difference: orders[mean] for mean, difference in layout.SUMS_AND_DIFFERENCES.values()}
        for reading in readings:
            for order in range(len(layout.BY_BESSEL_ORDER)):
                integrands = [i for i in orders if orders[i] == order]
                wanted = [i for i in integrands if reading != layout.TENSION or i in layout.SCALARS.values()]
                if wanted:
                    rows = slice(self.count, self.count + place.size * len(wanted))
                    self.groups.append(Group(reading, order, wanted, rows))
                    self.count = rows.stop

    def output(self, values: Array) -> layout.Integrands:
        """For `values` [row, frequency, real or imaginary, wavenumber]."""
        first_row, row_step = np.zeros((2, layout.TENSION + 1, layout.DIFFERENCE_SS + 1), np.int64)
        for reading, _, integrands, rows in self.groups:
            first_row[reading, integrands] = rows.start + np.arange(len(integrands))
            row_step[reading, integrands] = len(integrands)
        return layout.Integrands(values, self.place, np.array(self.readings), first_row, row_step)
