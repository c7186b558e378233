"""From the field at a source to the integrands of the 15 Green's functions.

By reciprocity, the motion due to a force is the displacement that a force at the receiver causes at the
source, and the motion due to a moment tensor is that field's strain (Aki and Richards 2002, chapter 3).
"""

from seisbatch.arrays import Complexes
from seisbatch.compiled.complex_lanes import Complex, spread
from seisbatch.compiled.lanes import inlined, store
from seisbatch.wavenumber.kernel import layout
from seisbatch.wavenumber.kernel.layout import Integrands
from seisbatch.wavenumber.kernel.operators import Operator
from seisbatch.wavenumber.kernel.waves import Wavenumber, Waves

Cell = tuple[int, int, int, int]  # reading, place of the pair of depths, frequency, first wavenumber


@inlined
def excite(
    k: Wavenumber,
    onward: Operator,
    returning: Operator,
    waves: Waves,
    medium: Complexes,
    flip: float,
    out: Integrands,
    cell: Cell,
) -> None:
    """Store the integrands of one source and receiver. `flip` is −1 in the mirrored model, else 1.

    Rows of the operators are components at the source, and columns the force at the receiver. Names
    ending in _r and _z belong to radial and downward motion at the receiver, and _t to SH. In a fluid, which
    has no u row, only the explosion comes out right; no other source is offered there.
    """
    motion, net = onward + returning, returning - onward
    s, c = waves.stiffness, waves.coupling
    per_rigidity, per_modulus = spread(medium[layout.PER_RIGIDITY]), spread(medium[layout.PER_P_MODULUS])
    lame_ratio = spread(medium[layout.LAME_RATIO])

    # Horizontal shortening, vertical stretching and vertical shear; the last two follow from traction.
    shorten_r, shorten_z, shorten_t = k * motion.uu, k * motion.uw, k * motion.vv
    stretch_r = per_modulus * (s.w * net.wu + c * motion.uu) + lame_ratio * shorten_r
    stretch_z = per_modulus * (s.w * net.ww + c * motion.uw) + lame_ratio * shorten_z
    shear_r = per_rigidity * (s.u * net.uu + c * motion.wu)
    shear_z = per_rigidity * (s.u * net.uw + c * motion.ww)
    shear_t = spread(medium[layout.PER_SH_RIGIDITY]) * s.v * net.vv

    _put(out, cell, layout.Z_EX, flip * (shorten_z - stretch_z))
    _put(out, cell, layout.R_EX, shorten_r - stretch_r)
    _put(out, cell, layout.Z_DD, -flip * (2.0 * stretch_z + shorten_z))
    _put(out, cell, layout.R_DD, -(2.0 * stretch_r + shorten_r))
    _put(out, cell, layout.Z_VF, -motion.ww)
    _put(out, cell, layout.R_VF, -flip * motion.wu)

    _put(out, cell, layout.Z_HF, -flip * motion.uw)
    _put(out, cell, layout.SUM_HF, 0.5 * (motion.uu + motion.vv))
    _put(out, cell, layout.DIFFERENCE_HF, 0.5 * (motion.uu - motion.vv))
    _put(out, cell, layout.Z_DS, -shear_z)
    _put(out, cell, layout.SUM_DS, 0.5 * flip * (shear_r + shear_t))
    _put(out, cell, layout.DIFFERENCE_DS, 0.5 * flip * (shear_r - shear_t))

    _put(out, cell, layout.Z_SS, -flip * shorten_z)
    _put(out, cell, layout.SUM_SS, 0.5 * (shorten_r + shorten_t))
    _put(out, cell, layout.DIFFERENCE_SS, 0.5 * (shorten_r - shorten_t))


@inlined
def _put(out: Integrands, cell: Cell, integrand: int, value: Complex) -> None:
    reading, place, frequency, column = cell
    row = out.first_row[reading, integrand] + place * out.row_step[reading, integrand]
    store(out.values[row, frequency, 0], column, value.real)
    store(out.values[row, frequency, 1], column, value.imag)
