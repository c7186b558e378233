"""genray96: from genray96.ray and a distance file to genray96.tim and genray96.grn."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.slowness import SV
from seisbatch.errors import InputError
from seisbatch.files import writing
from seisbatch.formats.genray96_files import RAY_PATH, TIME_PATH, read_ray_file
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.ray_handover import SPECTRA_PATH, write_arrays
from seisbatch.formats.ray_lists import Receiver, read_receivers
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.rays.windows import FUNCTION_FLAGS, chosen_functions, padded_surveys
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


def main(options: Options) -> None:
    distance_file = options.required("-d", "the distance file")
    receivers, listing = read_receivers(Path(distance_file)), read_ray_file(RAY_PATH)
    model, distances = read_model96(listing.model_name), np.array([abs(each.x_km) for each in receivers])
    source, receiver = (depth + model.interfaces_km[0] for depth in (listing.source_km, listing.receiver_km))
    blame = dict.fromkeys(("source_depths_km", "receiver_depths_km"), str(RAY_PATH))
    with blamed_on(**blame, distances_km=distance_file, source_waves=options.last(*_TAKEOFFS) or ""):
        problem = RayProblem(model, places_only(source, receiver, distances), traces=False)
        ends = problem.place(0, 0).ends
        rays = [each.between(ends) for each in listing.rays]
        times = _times(replace(problem, listed=rays), "-va" in options)
        if "-TIME" in options:
            options.warn_unused(" ".join(["-ALL -EQEX -EXF -n", *_TAKEOFFS]), "with -TIME")
        else:
            counted = [
                ray for ray, each in zip(rays, listing.rays, strict=True) for _ in range(abs(each.degeneracy))
            ]
            # CPS may list the surface's reflection at a receiver on it, which the upgoing ray already has.
            kept = [ray for ray in counted if not (ends.on_surface and ray.down[-1])]
            if not kept:
                raise InputError.at(RAY_PATH, None, "no ray comes up to the surface; run gprep96 again")
            _write_spectra(options, replace(problem, listed=kept), receivers)
    with writing(TIME_PATH) as stream:
        stream.writelines(piece.encode() for piece in listing.times(distances, times))
    print(f"{listing.model_name}: {len(rays):,} rays at {len(distances):,} distances")


def _times(problem: RayProblem, verbose: bool) -> Floats:
    """[distance, ray, 4]: the slowness and time of the geometrical arrival, then of the earliest."""
    parts, distances = list(problem.parts()), problem.survey.distances_km
    require_room(problem, parts)
    place, rays, _ = problem.pair(0, 0)
    table = np.empty((len(distances), len(rays), 2, 2))
    for part in parts:
        found, _ = problem.solve(part)
        found = found.take(np.lexsort((found.time_s, found.receiver)))
        geometrical = np.flatnonzero(np.isfinite(found.motion[:, 0]))
        earliest = np.unique(found.receiver * len(rays) + found.ray, return_index=True)[1]
        for column, some in enumerate((found.take(geometrical), found.take(earliest))):
            table[part.distances][some.receiver, some.ray, column] = np.column_stack(
                [some.slowness_s_km, some.time_s]
            )
        if verbose:
            rows = (
                distances[part.distances][found.receiver],
                found.time_s,
                found.slowness_s_km,
                found.name.astype(str),
            )
            print("".join(map("{:10.3f} km {:11.4f} s {:9.6f} s/km  {}\n".format, *rows)), end="")
    # For CPS, an SV ray that meets nothing still begins where a head wave of P would.
    p, s = (1 / speeds[place.ends.source_layer] for speeds in (problem.stack.vp, problem.stack.vs))
    for number in (number for number, ray in enumerate(rays) if ray.waves == (SV,)):
        slowness, time = table[:, number, 0].T
        head = p * distances + np.sqrt(abs((time / s) ** 2 - distances**2) * (s**2 - p**2))
        table[slowness > p, number, 1] = np.column_stack([p + 0 * head, head])[slowness > p]
    return table.reshape(*table.shape[:2], 4)


def _write_spectra(options: Options, timing: RayProblem, receivers: Sequence[Receiver]) -> None:
    places = timing.survey
    source, receiver, distances = (
        places.source_depths_km[0],
        places.receiver_depths_km[0],
        places.distances_km,
    )
    starts = np.array([each.start_s(abs(each.x_km)) for each in receivers])
    leaving = chosen_waves(
        "source_waves", [name for flag, name in _TAKEOFFS.items() if flag in options] or WAVES
    )
    near_field, arrays = options.positive("-n", 1) > 1, dict[str, Any]()
    for rows, survey in padded_surveys(receivers, distances, starts, source, receiver):
        problem = replace(timing, survey=survey, source_waves=leaving, near_field=near_field, traces=True)
        parts = list(problem.parts())
        require_room(problem, parts)
        if not arrays:
            problem.warn_of_limits()
        spectra = np.zeros((len(rows), len(FUNCTIONS), survey.frequency_count), complex)
        for part in parts:
            spectra[part.distances] += problem.solve(part)[1]
        arrays |= zip(map(str, rows), spectra, strict=True)
    arrays.update(receivers=receivers, depths_km=(source, receiver), model_name=timing.model.name)
    arrays.update(
        medium=timing.layers.media_at(places.source_depths_km)[0], functions=chosen_functions(options)
    )
    write_arrays(SPECTRA_PATH, arrays)
