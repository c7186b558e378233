"""cpulse96: from the arrivals in cseis96.amp to file96 traces on standard output."""

import logging
import sys

import numpy as np

from seisbatch.arrays import Array
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.cseis96_amp import AMPLITUDE_PATH, Amplitudes, read_amplitudes
from seisbatch.formats.cseis96_dat import CONTROL_PATH
from seisbatch.formats.file96 import write_blocks
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.rays.windows import (
    FUNCTION_FLAGS,
    TRACE_FLAGS,
    Writer,
    chosen_functions,
    padded_surveys,
)
from seisbatch.legacy.staleness import warn_if_stale
from seisbatch.rays.coefficients import Solid
from seisbatch.rays.sums import summed_spectra
from seisbatch.waveforms.gather import Ray

FLAGS = (
    *TRACE_FLAGS,
    *FUNCTION_FLAGS,
    Flag("-Q", "attenuate each arrival by its t*, causally"),
    Flag(
        "-PMIN", "with -PMAX, keep the rays that leave upward with slownesses between these, in s/km", float
    ),
    Flag("-PMAX", "both are positive for rays towards +x, and negative towards -x", float),
    Flag("-DELAY", "start each trace this many seconds before its first arrival", float),
)

_Q = 1e4  # The file has t* alone, which stands for a long way through a layer of high Q.

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    warn_if_stale(AMPLITUDE_PATH, CONTROL_PATH)
    amplitudes = read_amplitudes(AMPLITUDE_PATH)
    name, (source_x, depth), receivers, found, _ = amplitudes
    writer = Writer(options, receivers, chosen_functions(options), name, "cpulse96")
    distances, kept = (
        np.array([abs(receiver.x_km - source_x) for receiver in receivers]),
        _kept(options, amplitudes),
    )
    starts = np.array([each.start_s(distance) for each, distance in zip(receivers, distances, strict=True)])
    first = np.full(len(receivers), np.inf)
    np.minimum.at(first, found.receiver, found.time_s)
    if "-DELAY" in options:
        starts = np.where(first < np.inf, first - options["-DELAY"], starts)
    if dark := [
        f"{receiver.x_km:g}" for row, receiver in enumerate(receivers) if row not in found.receiver[kept]
    ]:
        log.warning("no ray reaches x = %s km, so the traces there are zero", ", ".join(dark))

    found = found._replace(spent_s=_Q * found.spent_s * [1, 0])
    layer = LayeredModel(0, 2, 1, 1, qp=_Q * ("-Q" in options))
    for row, receiver in enumerate(receivers):
        ((_, survey),) = padded_surveys([receiver], distances[[row]], starts[[row]], depth)
        here = np.flatnonzero(kept & (found.receiver == row))
        source = Solid(*(column[here] for column in amplitudes.source))
        arrivals = found.take(here)._replace(receiver=0 * here)
        (spectra,) = summed_spectra(arrivals, source, layer, "futterman", survey, survey.start_s)
        # As in CPS, x stands in the place of the longitude.
        ray = Ray(
            distances[row], depth, 0.0, source_position=(0, source_x), receiver_position=(0, receiver.x_km)
        )
        write_blocks(sys.stdout.buffer, [writer.block(receiver, starts[row], ray, spectra)])


def _kept(options: Options, amplitudes: Amplitudes) -> Array:
    angles, limits = (
        amplitudes.angles,
        sorted(options[flag] for flag in ("-PMIN", "-PMAX") if flag in options),
    )
    if not limits:
        return np.ones(len(angles), bool)
    if len(limits) == 1 or limits[0] * limits[1] < 0:
        raise InputError("-PMIN and -PMAX are the ends of one range; give both, with the same sign")
    slowness = np.cos(angles) / amplitudes.media[:, 1]
    return (angles <= 0) & (limits[0] <= slowness) & (slowness <= limits[1])
