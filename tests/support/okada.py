"""Surface displacement of a rectangular fault: Okada (1985), Bull. Seism. Soc. Am. 75, eqs. 25, 26 and 28."""

import numpy as np


def surface_displacement(x, y, depth, dip, length, width, slips, rigidity_ratio):
    """[3, ...] along the strike, to its left and up, from the start of the fault's lower edge at `depth`.

    `slips` are along the strike and up the dip, and `rigidity_ratio` is μ/(λ + μ).
    """
    sin, cos = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    p, q = y * cos + depth * sin, y * sin - depth * cos

    def corner(xi, eta):
        y_, d_ = eta * cos + q * sin, eta * sin - q * cos
        r, big_x = np.sqrt(xi**2 + eta**2 + q**2), np.hypot(xi, q)
        angle = np.arctan(xi * eta / (q * r))
        slope = (eta * (big_x + q * cos) + big_x * (r + big_x) * sin) / (xi * (r + big_x) * cos)
        i5 = rigidity_ratio * 2 / cos * np.arctan(slope)
        i4 = rigidity_ratio / cos * (np.log(r + d_) - sin * np.log(r + eta))
        i3 = rigidity_ratio * (y_ / (cos * (r + d_)) - np.log(r + eta)) + sin / cos * i4
        i2 = -rigidity_ratio * np.log(r + eta) - i3
        i1 = -rigidity_ratio * xi / (cos * (r + d_)) - sin / cos * i5
        along, down = q / (r * (r + eta)), q / (r * (r + xi))
        strike_slip = [
            xi * along + angle + i1 * sin,
            y_ * along + q * cos / (r + eta) + i2 * sin,
            d_ * along + q * sin / (r + eta) + i4 * sin,
        ]
        dip_slip = [
            q / r - i3 * sin * cos,
            y_ * down + cos * angle - i1 * sin * cos,
            d_ * down + sin * angle - i5 * sin * cos,
        ]
        return -(slips[0] * np.array(strike_slip) + slips[1] * np.array(dip_slip)) / (2 * np.pi)

    return corner(x, p) - corner(x, p - width) - corner(x - length, p) + corner(x - length, p - width)
