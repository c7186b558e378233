"""The normal equations of one update, with the sources' own unknowns separated out (Pavlis and Booker, 1980).

An event's weighted rows G are projected off the columns of its own unknowns, of which Q is an orthonormal
basis: a hypocentre has four, a teleseism a time for each phase, and a shot none. Its share of the normal
matrix is then GᵀG − (QᵀG)ᵀ(QᵀG). Each rank holds the rows of its own events.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.tomography.location import normal_matrices
from seisbatch.tomography.team import Team

_DEPENDENT = 1e-11  # of an event's largest eigenvalue


class Rows:
    """The weighted equations of some events.

    Args:
        slopes: Of each time by each unknown. It is weighted in place.
        own: Its slopes by its event's own unknowns, with shape (4, picks).
        place: Each pick's event, from 0.
    """

    def __init__(
        self, slopes: sparse.csr_array, own: Floats, residual_s: Floats, weights: Floats, place: Integers
    ) -> None:
        self.trust, count = np.sqrt(weights), int(place.max(initial=-1)) + 1
        self.hits = np.bincount(slopes.indices, minlength=slopes.shape[1])
        self.lengths = slopes.sum(axis=0)
        slopes.data *= self.trust.repeat(np.diff(slopes.indptr))
        self.slopes, self.residual = slopes, self.trust * residual_s
        values, vectors = np.linalg.eigh(normal_matrices(own, weights, place, count))
        scales = np.divide(
            1, np.sqrt(abs(values)), out=np.zeros_like(values), where=values > _DEPENDENT * values[:, -1:]
        )
        basis = np.einsum("kp,pkj->pj", own * self.trust, (vectors * scales[:, None])[place])
        columns = (4 * place[:, None] + np.arange(4)).astype(np.int32)
        starts = 4 * np.arange(len(place) + 1, dtype=np.int32)
        self.basis = sparse.csr_array((basis.ravel(), columns.ravel(), starts), (len(place), 4 * count))

    def projected(self, values: Floats) -> Floats:
        """Less what the sources' own unknowns can explain."""
        return values - self.basis @ (self.basis.T @ values)

    def absorbed(self) -> sparse.csr_array:
        """QᵀG."""
        return self.basis.T.tocsr() @ self.slopes


class System:
    """Vectors hold the `active` unknowns alone, and are whole on every rank.

    Attributes:
        hits, lengths: For every unknown, the rays that it affects and their summed slopes.
    """

    def __init__(
        self, parts: Sequence[Rows], prior: sparse.csr_array, may_change: Array, min_hits: int, team: Team
    ) -> None:
        self.parts, self.team = parts, team
        self.hits = team.sum(sum((part.hits for part in parts), np.zeros(len(may_change), np.int64)))
        self.lengths = team.sum(sum((part.lengths for part in parts), np.zeros(len(may_change))))
        self.active = np.flatnonzero(may_change & (self.hits >= min_hits))
        self.size, self.prior = len(self.active), prior[self.active][:, self.active]
        for part in parts:
            part.slopes = part.slopes[:, self.active]
        self.entries = int(team.sum(np.array([sum(part.slopes.nnz for part in parts)]))[0])
        squares = np.zeros(self.size)
        for part in parts:
            squares += part.slopes.power(2).sum(axis=0) - part.absorbed().power(2).sum(axis=0)
        self.data_diagonal = team.sum(squares).clip(0)

    def spread(self, values: Floats, filler: float = 0.0) -> Floats:
        """From the active unknowns to all."""
        whole = np.full(len(self.hits), filler, float)
        whole[self.active] = values
        return whole

    def own_pull(self, residuals: Sequence[Floats]) -> Floats:
        """This rank's share of Gᵀ (I − QQᵀ) r."""
        pulls = (
            part.slopes.T @ part.projected(residual)
            for part, residual in zip(self.parts, residuals, strict=True)
        )
        return sum(pulls, np.zeros(self.size))

    def predicted(self, change: Floats) -> list[Floats]:
        return [part.slopes @ change for part in self.parts]

    def data_pull(self, residuals: Sequence[Floats]) -> Floats:
        return self.team.sum(self.own_pull(residuals))

    def data_times(self, change: Floats) -> Floats:
        """The data's part of the normal matrix, times a vector."""
        return self.data_pull(self.predicted(change))

    def misfit(self, residuals: Sequence[Floats]) -> float:
        """The weighted sum of squares that the sources cannot explain."""
        squares = (
            np.sum(part.projected(residual) ** 2)
            for part, residual in zip(self.parts, residuals, strict=True)
        )
        return float(self.team.sum(np.array([sum(squares, 0.0)]))[0])

    def fits(self, step: Floats) -> Floats:
        """The number, mean and sum of squares of the weighted residuals, and the sum that a step would leave.

        The second row is for what the sources cannot explain of them.
        """
        totals = np.zeros((2, 4))
        for part, times in zip(self.parts, self.predicted(step), strict=True):
            before, after = part.projected(part.residual), part.projected(part.residual - times)
            # The hypocentres' share of the residuals is left for their relocation to remove.
            totals[0] += len(before), part.residual.sum(), part.residual @ part.residual, after @ after
            totals[1] += (
                len(before) - round(part.basis.power(2).sum()),
                before.sum(),
                before @ before,
                after @ after,
            )
        totals = self.team.sum(totals)
        totals[:, 1] /= max(totals[0, 0], 1)
        return totals

    def own_data_rows(self) -> sparse.csr_array:
        """This rank's even share of the rows of the data's normal matrix, summed for one rank at a time."""
        cuts, own = self.team.cuts(self.size), None
        for rank in range(self.team.size):
            rows = slice(*cuts[rank : rank + 2])
            share = sparse.csr_array((rows.stop - rows.start, self.size))
            for part in self.parts:
                absorbed = part.absorbed()
                share = (
                    share
                    + part.slopes[:, rows].T.tocsr() @ part.slopes
                    - absorbed[:, rows].T.tocsr() @ absorbed
                )
            share = self.team.summed_on(rank, share)
            own = share if rank == self.team.rank else own
        return own
