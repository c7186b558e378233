"""Places and models as the kernels want them: in a frame, and flattened (Chapman, 1973)."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.blocks import BlockModel
from seisbatch.earth.flattening import EARTH_RADIUS_KM, flat_depth
from seisbatch.earth.frame import FLATTENING, Frame
from seisbatch.errors import InputError
from seisbatch.tomography.kernel.layout import Blocks
from seisbatch.tomography.picks import Picks

FARTHEST_KM = 3000.0
"""From the centre, for stations and local events."""

_BOTTOMLESS_KM = 1e5


def squeezes(model: BlockModel) -> Floats:
    """Each layer's flattened slowness over its true one, which keeps its vertical time."""
    return (model.bases_km - model.tops_km) / (flat_depth(model.bases_km) - flat_depth(model.tops_km))


def flattened(model: BlockModel) -> Blocks:
    squeeze = squeezes(model)
    x_starts, y_starts = (np.append(0, np.cumsum(counts + 1)) for counts in model.shapes.T[::-1])
    return Blocks(
        np.append(flat_depth(model.tops_km), _BOTTOMLESS_KM),
        x_starts,
        np.concatenate(model.x_edges_km),
        y_starts,
        np.concatenate(model.y_edges_km),
        model.cell_starts,
        model.groups,
        np.ascontiguousarray(model.slowness[:, model.groups] * squeeze[model.cell_layers]),
        squeeze,
        int(model.is_layered()),
    )


def frame_of(picks: Picks, model: BlockModel) -> Frame:
    """The model's, or else one in the middle of the stations in use."""
    used = np.unique(picks.station)
    return model.frame or Frame.around(picks.stations.latitude[used], picks.stations.longitude[used])


class Geometry:
    """The frame of a problem, and its stations. Places are rows of x, y and true depth."""

    def __init__(self, picks: Picks, model: BlockModel, *, ellipticity: bool) -> None:
        self.stations, self.ellipticity = picks.stations, ellipticity
        used = np.unique(picks.station)
        if not used.size:
            raise InputError(
                "there are no picks at known stations; check that the codes in the two files agree"
            )
        stations = picks.stations
        self.frame = frame_of(picks, model)
        self.station_places = self.places(stations.latitude, stations.longitude, stations.depth_km)
        self.station_points = self.points(self.station_places)
        highest = used[np.argmin(stations.depth_km[used])]
        self.highest_km = float(stations.depth_km[highest])
        if self.highest_km < model.tops_km[0]:
            above = np.count_nonzero(stations.depth_km[used] < model.tops_km[0])
            raise InputError(
                f"the station {stations.code[highest]} is at a depth of {self.highest_km:g} km, "
                "above the model's top "
                f"at {model.tops_km[0]:g} km ({above} are); "
                f"raise the top of the first layer to {self.highest_km:g} km or higher"
            )
        farthest = used[np.argmax(np.hypot(*self.station_places[used, :2].T))]
        if (distance := np.hypot(*self.station_places[farthest, :2])) > FARTHEST_KM:
            raise InputError(
                f"the station {stations.code[farthest]} is {distance:.0f} km from the centre, "
                "and the limit is "
                f"{FARTHEST_KM:g} km; check its latitude and longitude, their signs, and the centre's"
            )

    def places(self, latitude: Floats, longitude: Floats, depth_km: Floats) -> Floats:
        return np.column_stack([*self.frame.to_local(latitude, longitude), depth_km])

    def points(self, places: Floats) -> Floats:
        x, y, depth = places[:, :3].T
        # To first order, ellipticity changes a regional distance as it does the radius there.
        stretch = 1 + self.ellipticity * FLATTENING * (1 / 3 - self.frame.vectors(x, y)[:, 2] ** 2)
        angles = [function(along / EARTH_RADIUS_KM) for along in (x, y) for function in (np.sin, np.cos)]
        return np.column_stack([x, y, flat_depth(depth), *angles, stretch])
