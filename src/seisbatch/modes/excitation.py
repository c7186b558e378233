"""What each angular order of a family does in time, between one source depth and one receiver depth.

The formulae are those of Dahlen and Tromp (1998, sections 10.3 and 10.4).
"""

from collections.abc import Mapping

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats
from seisbatch.modes.catalogue import ModeTable
from seisbatch.modes.interpolation import Stencil
from seisbatch.waveforms.pulses import Quantity

_CHUNK_VALUES = 1 << 22


class Terms:
    """The modes of one family in a sum, with their eigenfunctions near the depths that matter."""

    def __init__(
        self, table: ModeTable, weights: Floats, stencils: Mapping[float, Stencil], surface_km: float
    ) -> None:
        used = weights > 0
        self.orders, self._weights = table.l[used], weights[used]
        self.toroidal = table.eigenfunctions.shape[1] == 2
        self._stencils, self._surface_km = stencils, surface_km
        q = table.q[used]
        self._omega: Complexes = table.omega[used] * (
            1 + 0.5j * np.divide(1, q, out=np.zeros_like(q), where=q > 0)
        )
        self._knots = np.unique(np.concatenate([stencil.knots for stencil in stencils.values()]))
        span = slice(int(self._knots[0]), int(self._knots[-1]) + 1)
        step = max(_CHUNK_VALUES // table.eigenfunctions.shape[1] // (span.stop - span.start), 1)
        self.functions: Array = np.concatenate(
            [
                table.eigenfunctions[start : start + step, :, span][used[start : start + step]][
                    ..., self._knots - span.start
                ]
                for start in range(0, len(table), step)
            ]
        )

    def identity(self) -> tuple[Array, ...]:
        """All that the sums depend on."""
        return (
            self.orders,
            self._weights,
            self._omega,
            self.functions,
            *(s.weights for s in self._stencils.values()),
        )

    def _at(self, depth_km: float) -> Floats:
        """U, U′, V, V′, P, P′ or W, W′, each for every mode."""
        knots, weights = self._stencils[depth_km]
        stored = self.functions[..., np.searchsorted(self._knots, knots)].reshape(
            len(self.orders), -1, 2, len(knots)
        )
        return np.einsum("mfsk,wsk->fwm", stored, weights).reshape(-1, len(self.orders))

    def strains(self, depth_km: float, tensor: Floats) -> Floats:
        """The excitation for the azimuthal orders 0, 1 and 2. The last two lack their tensor components."""
        r, functions = 1000 * (self._surface_km - depth_km), self._at(depth_km)
        if self.toroidal:
            w, dw = functions
            return np.array([0 * w, dw - w / r, w / r])
        u, du, v, dv = functions[:4]
        spread = (u - self.orders * (self.orders + 1) * v / 2) / r
        return np.array([tensor[0] * du + (tensor[1] + tensor[2]) * spread, dv + (u - v) / r, v / r])

    def motions(self, depth_km: float, gravity: tuple[float, float] | None) -> Floats:
        """The vertical and horizontal eigenfunctions, or the horizontal one alone for toroidal modes.

        Given g and 4πGρ at the receiver, they are what a seismometer reads: it also feels its own change of
        height, its tilt, and the pull of the mass that has moved.
        """
        functions = self._at(depth_km)
        if self.toroidal or gravity is None:
            return functions[:3:2]
        (u, _, v, _, p, dp), (g, attraction) = functions, gravity
        r, omega_squared = 1000 * (self._surface_km - depth_km), self._omega.real**2
        return np.array(
            [u + ((2 * g / r - attraction) * u - dp) / omega_squared, v - (g * u + p) / (r * omega_squared)]
        )

    def responses(self, amplitudes: Floats, quantity: Quantity, dt_s: float, npts: int) -> Array:
        """Σ over overtones of amplitude × the motion after a step in moment, for each order that has modes.

        `amplitudes` has shape (kinds, modes), and the result (kinds, orders, samples). The first sample is
        weighted so that a plain convolution is the integral from time 0 (Euler and Maclaurin's correction).
        """
        omega = self._omega
        factor = {"displacement": -1 / omega**2, "velocity": -1j / omega, "acceleration": 1 + 0 * omega}[
            quantity
        ]
        coefficients = amplitudes * (factor * self._weights * (2 * self.orders + 1) / (4 * np.pi))
        # With t = coarse + fine, exp(iωt) is a product, and the sum over overtones is a matrix product.
        fine = int(np.ceil(np.sqrt(npts * len(amplitudes))))
        coarse = -(-npts // fine)
        starts = np.flatnonzero(np.diff(self.orders, prepend=-1))
        series = np.empty((len(amplitudes), len(starts), npts), np.float32)
        for index, modes in enumerate(map(slice, starts, [*starts[1:], None])):
            step = np.exp(1j * omega[modes] * dt_s)
            within, between = _powers(step, fine), _powers(np.exp(1j * omega[modes] * dt_s * fine), coarse)
            left = np.multiply(coefficients[:, None, modes], between, order="C").reshape(-1, len(step))
            values = (left.view(float) @ within.conj().view(float).T).reshape(len(amplitudes), -1)[:, :npts]
            if quantity == "displacement":
                values -= values[:, :1].copy()
            values[:, 0] = values[:, 0] / 2 + dt_s / 12 * (coefficients[:, modes] @ (1j * omega[modes])).real
            series[:, index] = values
        return series


def _powers(base: Complexes, count: int) -> Complexes:
    powers = np.empty((count, len(base)), complex)
    powers[0], powers[1:] = 1, base
    return np.cumprod(powers, axis=0, out=powers)
