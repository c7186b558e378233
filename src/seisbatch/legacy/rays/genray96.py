"""genray96: from genray96.ray and a distance file to genray96.tim and genray96.grn."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.files import writing
from seisbatch.formats.genray96_files import RAY_PATH, TIME_PATH, read_ray_file
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.ray_handover import SPECTRA_PATH, write_arrays
from seisbatch.formats.ray_lists import read_receivers
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.rays.windows import FUNCTION_FLAGS, chosen_functions, padded_surveys
from seisbatch.rays.codes import SV
from seisbatch.rays.compute import places_only, require_room
from seisbatch.rays.problem import RayProblem
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.wavenumber.splitting import WAVES, chosen_waves

_TAKEOFFS = {
    "-SU": "up",
    "-SD": "down",
    "-SPUP": "P_up",
    "-SSUP": "S_up",
    "-SPDN": "P_down",
    "-SSDN": "S_down",
}

FLAGS = (
    Flag("-d", "the distance file, with rows of DIST DT NPTS T0 VRED (required)", str),
    *FUNCTION_FLAGS,
    Flag("-n", "1 for the far field alone (default); above 1, the whole near field too", int),
    Flag("-SU", "keep the rays that leave upward"),
    Flag("-SD", "keep those that leave downward"),
    Flag("-SPUP", "keep P that leaves upward; these flags add up"),
    Flag("-SSUP -SSIT", "keep S that leaves upward"),
    Flag("-SPDN", "keep P that leaves downward"),
    Flag("-SSDN", "keep S that leaves downward"),
    Flag("-TIME", "write genray96.tim alone"),
    Flag("-va -vb -vc -vd -ve -vf -vg -vh", "list every arrival by name; so do -vb to -vh"),
)

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    distance_file = options.required("-d", "the distance file")
    receivers, listing = read_receivers(Path(distance_file)), read_ray_file(RAY_PATH)
    model, distances = read_model96(listing.model_name), np.array([abs(each.x_km) for each in receivers])
    source, receiver = (depth + model.interfaces_km[0] for depth in (listing.source_km, listing.receiver_km))
    takeoffs = [name for flag, name in _TAKEOFFS.items() if flag in options]
    blame = {
        "source_depths_km": str(RAY_PATH),
        "receiver_depths_km": str(RAY_PATH),
        "distances_km": distance_file,
    }
    with blamed_on(**blame, source_waves=options.last(*_TAKEOFFS) or ""):
        timing = RayProblem(model, places_only(source, receiver, distances), traces=False)
        ends = timing.place(0, 0).ends
        rays = [each.between(ends) for each in listing.rays]
        times = _times(replace(timing, listed=rays), "-va" in options)
        if "-TIME" in options:
            options.warn_unused(" ".join(["-ALL -EQEX -EXF -n", *_TAKEOFFS]), "with -TIME")
        else:
            # CPS lists the surface's reflection at a receiver on it, which the upgoing ray already has.
            kept = [
                ray for ray, each in zip(rays, listing.rays, strict=True) for _ in range(abs(each.degeneracy))
            ]
            kept = [ray for ray in kept if not (ends.on_surface and ray.down[-1])] or kept
            starts = np.array(
                [each.start_s(distance) for each, distance in zip(receivers, distances, strict=True)]
            )
            arrays: dict[str, Any] = {}
            for rows, survey in padded_surveys(receivers, distances, starts, source, receiver):
                leaving, near_field = chosen_waves("", takeoffs or WAVES), options.positive("-n", 1) > 1
                problem = RayProblem(model, survey, source_waves=leaving, near_field=near_field, listed=kept)
                if not arrays:
                    problem.warn_of_limits()
                arrays |= zip(map(str, rows), _spectra(problem), strict=True)
            arrays.update(receivers=receivers, depths_km=(source, receiver), model_name=listing.model_name)
            arrays.update(medium=model.media_at(np.array([source]))[0], functions=chosen_functions(options))
            write_arrays(SPECTRA_PATH, arrays)
    with writing(TIME_PATH) as stream:
        stream.writelines(piece.encode() for piece in listing.times(distances, times))
    print(f"{listing.model_name}: {len(rays):,} rays at {len(distances):,} distances")


def _times(problem: RayProblem, verbose: bool) -> Floats:
    """[distance, ray, 4]: the slowness and time of the geometrical arrival, then of the earliest."""
    parts, distances = list(problem.parts()), problem.survey.distances_km
    require_room(problem, parts)
    table = np.empty((len(distances), len(problem.pair(0, 0).rays), 2, 2))
    for part in parts:
        found, _ = problem.solve(part)
        latest_first = found.take(np.argsort(-found.time_s))
        for column, some in enumerate((found.take(np.isfinite(found.motion[:, 0])), latest_first)):
            table[part.distances][some.receiver, some.ray, column] = np.column_stack(
                [some.slowness_s_km, some.time_s]
            )
        for row in np.lexsort((found.time_s, found.receiver)) if verbose else ():
            distance, name = distances[part.distances][found.receiver[row]], found.name[row].decode()
            print(
                f"{distance:10.3f} km {found.time_s[row]:11.4f} s {found.slowness_s_km[row]:9.6f} s/km  {name}"
            )
    # For CPS, an SV ray that meets nothing still begins where a head wave of P would.
    place, rays, _ = problem.pair(0, 0)
    for number in (number for number, ray in enumerate(rays) if ray.waves == (SV,)):
        p, (slowness, time) = 1 / problem.stack.vp[place.ends.source_layer], table[:, number, 0].T
        early, s = slowness > p, 1 / problem.stack.vs[place.ends.source_layer]
        height = np.sqrt(abs((time / s) ** 2 - distances**2))
        table[early, number, 1, 0], table[early, number, 1, 1] = p, (p * distances + height * np.sqrt(s**2 - p**2))[early]
    return table.reshape(*table.shape[:2], 4)


def _spectra(problem: RayProblem) -> Any:
    parts, survey = list(problem.parts()), problem.survey
    require_room(problem, parts)
    spectra = np.zeros((survey.shape[2], len(FUNCTIONS), survey.frequency_count), complex)
    for part in parts:
        spectra[part.distances] += problem.solve(part)[1]
    return spectra
