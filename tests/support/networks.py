"""Synthetic networks, models and picks."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from seisbatch import BlockModel, travel_times
from seisbatch.earth.frame import Frame
from seisbatch.results import Picks
from seisbatch.tomography.picks import Events, Stations

CENTRE = (45.0, 10.0)
FRAME = Frame(*CENTRE)
LAYERS = BlockModel(
    [-2, 2, 6, 10, 14, 30], [5.0, 5.6, 6.0, 6.2, 6.4, 8.0], [2.9, 3.2, 3.45, 3.6, 3.7, 4.6], centre=CENTRE
)
START = datetime(2020, 1, 1, tzinfo=UTC).timestamp()


def blocks(size_km=10, reach_km=40, layers=LAYERS):
    edges = np.arange(-reach_km, reach_km + size_km / 2, size_km)
    return layers.replaced(x_edges_km=edges, y_edges_km=edges, groups=None)


def chequered(model, amplitude=0.04, side_km=20):
    x, y, depth = model.cell_centres()
    change = amplitude * np.sign(np.sin(np.pi * x / side_km) * np.sin(np.pi * y / side_km) * (6 - depth))
    return model.with_slowness(model.slowness / (1 + change)), change


def stations_at(x, y, depth_km=0.0, frame=FRAME):
    count = len(x)
    place = *frame.to_geographic(np.array(x, float), np.array(y, float)), np.zeros(count) + depth_km
    return Stations(
        np.array([f"S{i:03d}" for i in range(count)]),
        *place,
        np.zeros((count, 2)),
        np.zeros(count),
        np.zeros((count, 2)),
    )


def events_at(x, y, depth_km, kind=0, frame=FRAME):
    count = len(x)
    place = *frame.to_geographic(np.array(x, float), np.array(y, float)), np.zeros(count) + depth_km
    return Events(
        (np.arange(count) + 1).astype(str),
        START + 600.0 * np.arange(count),
        *place,
        np.full(count, kind, np.int8),
        np.zeros(count, bool),
    )


def all_pairs(stations, events, phases=(0, 1), error_s=0.05):
    event, station, phase = np.reshape(
        np.meshgrid(np.arange(len(events)), np.arange(len(stations)), phases, indexing="ij"), (3, -1)
    )
    return Picks(
        stations, events, event, station, phase, np.zeros(len(event)), np.full(len(event), error_s**-2)
    )


def timed(picks, model, noise_s=0.0, seed=0, **options):
    noise = noise_s * np.random.default_rng(seed).normal(size=len(picks))
    return replace(picks, time_s=travel_times(picks, model, **options) + noise)


def survey(model, events=150, stations=25, reach_km=35, seed=0, noise_s=0.0, **options):
    """Every event at every station, with its true place in the catalogue."""
    random = np.random.default_rng(seed)
    sites = stations_at(
        *random.uniform(-reach_km, reach_km, (2, stations)), random.uniform(-1.5, 0, stations)
    )
    sources = events_at(
        *random.uniform(-0.8 * reach_km, 0.8 * reach_km, (2, events)), random.uniform(1, 16, events)
    )
    return timed(all_pairs(sites, sources), model, noise_s, seed, **options)


def misplaced(picks, km=2.0, seed=1):
    """The same arrivals, with wrong places and origin times in the catalogue."""
    events, (north, east, down, late) = (
        picks.events,
        np.random.default_rng(seed).uniform(-km, km, (4, len(picks.events))),
    )
    moved = {
        "latitude": events.latitude + north / 111,
        "longitude": events.longitude + east / 79,
        "depth_km": abs(events.depth_km + down),
    }
    return replace(
        picks,
        events=replace(events, time=events.time + late / 5, **moved),
        time_s=picks.time_s - late[picks.event] / 5,
    )


def distances_km(first, second):
    """Between the hypocentres of two tables."""
    places = ([*FRAME.to_local(table.latitude, table.longitude), table.depth_km] for table in (first, second))
    return np.linalg.norm(np.subtract(*places), axis=0)


def hypodd_lines(picks):
    events, codes = picks.events, picks.stations.code.tolist()
    for index, (first, end) in enumerate(zip(picks.starts, picks.starts[1:], strict=False)):
        date = datetime.fromtimestamp(events.time[index], UTC).strftime("%Y %m %d %H %M %S.%f")
        place = f"{events.latitude[index]:.5f} {events.longitude[index]:.5f} {events.depth_km[index]:.3f}"
        yield f"# {date} {place} 0 0 0 0 {events.name[index]}\n"
        rows = zip(
            *(column[first:end].tolist() for column in (picks.station, picks.time_s, picks.phase)),
            strict=True,
        )
        yield from (f"{codes[station]} {time:.3f} 1 {'PS'[phase]}\n" for station, time, phase in rows)


def write_inputs(folder, picks, model=LAYERS):
    """picks.pha, network.csv and layers.txt."""
    with (folder / "picks.pha").open("w") as stream:
        stream.writelines(hypodd_lines(picks))
    stations = picks.stations
    rows = zip(stations.code, stations.latitude, stations.longitude, -1000 * stations.depth_km, strict=True)
    lines = (f"{code},{north:.5f},{east:.5f},{up:.0f}\n" for code, north, east, up in rows)
    (folder / "network.csv").write_text("name,latitude,longitude,elevation_m\n" + "".join(lines))
    np.savetxt(
        folder / "layers.txt",
        np.transpose([model.tops_km, model.vp, model.vs]),
        "%6.2f",
        header="top_km vp vs",
    )


def write_toml(path, keys, **changes):
    path.write_text(
        "".join(f"{key} = {value}\n" for key, value in (keys | changes).items() if value is not None)
    )
    return path
