"""What the two programs write. The manual lays out only the new headers and the slownesses."""

import re
from collections.abc import Iterator
from time import gmtime

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.blocks import BlockModel
from seisbatch.formats.sphypit.model import block_values_text
from seisbatch.tomography.picks import LOCAL, PHASES, TELESEISM, Picks
from seisbatch.tomography.problem import Tomogram
from seisbatch.tomography.quality import Locations


def word(text: str) -> str:
    """Users' text as one field."""
    return re.sub(r"[^!-~]|^#", "_", text) or "_"


def _date(time: float, digits: int) -> str:
    """Year, day of the year, hour, minute and second, rounded as a whole so that no second is 60."""
    whole, part = divmod(round(time * 10**digits), 10**digits)
    date = gmtime(whole)
    second = f"{date.tm_sec + part / 10**digits:{digits + 4}.{digits}f}"
    return f"{date.tm_year:4d} {date.tm_yday:3d} {date.tm_hour:2d} {date.tm_min:2d} {second}"


def _header(time: float, place: Floats, name: str, width: int, version: int) -> str:
    """In the columns of the manual's example, which are also apart by blanks."""
    latitude, longitude, depth = place
    origin = f"{_date(time, 4)} {latitude:9.5f} {longitude:10.5f} {depth:6.2f}"
    return f"{origin} {word(name):>{width}} {version:3d}"


def _places(locations: Locations) -> Floats:
    return np.nan_to_num(np.column_stack([locations.latitude, locations.longitude, locations.depth_km]))


def new_headers(locations: Locations, versions: Integers | None = None) -> list[str]:
    """For the local events. One that was not located has no observations, and zeros for its measures."""
    shifts = locations.shift_km * [1, -1, 1]
    measures = np.column_stack([
        locations.rms_s, locations.condition, locations.ellipsoids()[0][:, 0],
        locations.last_step_km, np.linalg.norm(shifts, axis=1),
        shifts, locations.mean_weight, locations.mean_residual_s, locations.nearest_km,
    ])  # fmt: skip
    places, names, form = (
        _places(locations),
        locations.picks.events.name,
        " %7.4f %8.1f" + " %8.3f" * 6 + " %10.4g %7.4f %7.2f",
    )
    width = _name_width(locations.picks)
    return [
        _header(locations.time[i], places[i], names[i], width, 2 if versions is None else versions[i] + 1)
        + f" {locations.used[i]:4d} {locations.grade[i]}"
        + form % tuple(np.nan_to_num(measures[i]))
        for i in np.flatnonzero(locations.picks.events.kind == LOCAL)
    ]


def data_descriptor(picks: Picks, wttype: int = 1) -> str:
    """For the files of `phase_blocks`."""
    width = _code_width(picks)
    origin = ("year 1 i4", "jday 6 i3", "ihr 10 i2", "min 12 i3", "sec 16 d8.4")
    place = ("xlat 25 f9.5", "xlon 34 f11.5", "depth 46 f6.2")
    name_width = _name_width(picks)
    fields = (
        ("year", 2, "i4"),
        ("jday", 7, "i3"),
        ("ihr", 11, "i2"),
        ("min", 14, "i2"),
        ("sec", 18, "d6.3"),
        ("phase", 25, "a1"),
        ("weight", 27, "e12.6"),
    )
    lines = [
        *origin,
        *place,
        f"evid 53 a{name_width}",
        f"vers {53 + name_width} i4",
        "END",
        f"wttype {wttype}",
        f"sta 1 a{width}",
        *(f"{name} {width + at} {form}" for name, at, form in fields),
        "END",
    ]
    return "".join(f"{line}\n" for line in lines)


def _name_width(picks: Picks) -> int:
    return max(6, *map(len, picks.events.name.tolist()))


def _code_width(picks: Picks) -> int:
    return max(5, *map(len, picks.stations.code.tolist()))


def phase_blocks(
    picks: Picks, events: Integers, headers: list[str], times_s: Floats, values: Floats, kept: Array
) -> Iterator[str]:
    """Each event's header, its kept picks with `values` in the place of the weight, and a blank line."""
    codes, width = [word(code) for code in picks.stations.code.tolist()], _code_width(picks)
    for event, header in zip(events, headers, strict=True):
        name = word(picks.events.name[event])
        yield header + "\n"
        for row in picks.starts[event] + np.flatnonzero(kept[slice(*picks.starts[event : event + 2])]):
            code, date = codes[picks.station[row]], _date(picks.events.time[event] + times_s[row], 3)
            yield f"{code:<{width}} {date} {picks.phase[row]} {values[row]:12.6e} {name:>6}\n"
        yield "\n"


def plain_headers(locations: Locations) -> list[str]:
    rows = zip(locations.time, _places(locations), locations.picks.events.name, strict=True)
    width = _name_width(locations.picks)
    return [_header(time, place, name, width, 1) for time, place, name in rows]


def profile_lines(locations: Locations) -> Iterator[str]:
    yield "# longitude latitude depth_km time_s rms_s grade event\n"
    for i in np.flatnonzero(locations.located):
        place = f"{locations.longitude[i]:10.5f} {locations.latitude[i]:9.5f} {locations.depth_km[i]:8.3f}"
        name = word(locations.picks.events.name[i])
        yield f"{place} {locations.time[i]:.4f} {locations.rms_s[i]:.4f} {locations.grade[i]} {name}\n"


def pick_name(picks: Picks, row: int) -> str:
    """Its event, station and phase."""
    event, station = picks.events.name[picks.event[row]], picks.stations.code[picks.station[row]]
    return f"{word(event)} {word(station)} {PHASES[picks.phase[row]]}"


def pick_lines(locations: Locations, kept: Array, *, with_weights: bool = False) -> Iterator[str]:
    picks = locations.picks
    yield f"# event station phase observed_s computed_s residual_s{' weight' * with_weights}\n"
    observed = picks.events.time[picks.event] + picks.time_s
    for row in np.flatnonzero(kept & np.isfinite(locations.residual_s)):
        residual, weight = locations.residual_s[row], f" {locations.weight[row]:.6g}" * with_weights
        times = f"{observed[row]:.3f} {observed[row] - residual:.3f} {residual:.4f}"
        yield f"{pick_name(picks, int(row))} {times}{weight}\n"


def layer_maps(model: BlockModel, title: str, values: Array, form: str) -> Iterator[str]:
    """North at the top and west on the left, for each phase that has values."""
    for phase, of_phase in zip(PHASES, values, strict=True):
        for layer, top in enumerate(model.tops_km if np.nan_to_num(of_phase).any() else ()):
            yield f"\n{title}, {phase}, layer {layer + 1}, from {top:g} km\n"
            yield from (
                " ".join(form % value for value in row) + "\n"
                for row in model.in_layer(of_phase, layer)[::-1].tolist()
            )


def block_files(result: Tomogram) -> dict[str, str]:
    """By the manual's names. Errors are of slowness in s/km, and 0 for a block that was not solved for."""
    model = result.model
    texts = {
        "nslofile": block_values_text(model, model.slowness),
        "hitmfile": block_values_text(model, result.hits, "%10d"),
        "fracfile": block_values_text(model, model.slowness / result.start.slowness - 1),
    }
    if result.resolution is not None and result.relative_error is not None:
        texts["reslfile"] = block_values_text(model, result.resolution)
        texts["totlfile"] = block_values_text(model, np.nan_to_num(result.relative_error) * model.slowness)
    return texts


def teleseismic_lines(locations: Locations, *, with_weights: bool) -> Iterator[str]:
    return pick_lines(locations, locations.picks.kind == TELESEISM, with_weights=with_weights)
