"""Locating events in a model that stays as it is."""

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import InputError
from seisbatch.machine import require_memory
from seisbatch.tomography.eikonal import Eikonal, Store
from seisbatch.tomography.geometry import FARTHEST_KM, Geometry
from seisbatch.tomography.location import FIXED, Located, locate
from seisbatch.tomography.picks import KINDS, LOCAL, TELESEISM, Picks
from seisbatch.tomography.quality import assess
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.starts import searched_starts
from seisbatch.tomography.tracers import Tracer

PICKS_AT_ONCE = 50_000


def catalogue_hypocentres(picks: Picks, geometry: Geometry) -> Floats:
    events = picks.events
    return np.column_stack(
        [geometry.places(events.latitude, events.longitude, events.depth_km), np.zeros(len(events))]
    )


def eikonal_for(
    picks: Picks, model: BlockModel, geometry: Geometry, rules: Rules, entries: Floats | None = None
) -> Eikonal | None:
    """None if the rules or the model have no use for fields. `entries` are where teleseisms enter."""
    if rules.tracer != "eikonal" or model.cell_starts[-1] == len(model.tops_km):
        return None
    places = catalogue_hypocentres(picks, geometry)[picks.events.kind != TELESEISM, :3]
    # A few wild starts must not stretch the grid.
    places = np.nan_to_num(places[np.hypot(*places[:, :2].T) < FARTHEST_KM]).clip(max=[np.inf, np.inf, 800])
    eikonal = Eikonal(
        model,
        geometry,
        picks,
        places if entries is None else np.vstack([places, entries]),
        rules.grid_spacing_km,
    )
    require_memory(
        2 * eikonal.bytes,
        "the fields of travel times",
        'widen grid_spacing_km, or choose the tracer "layered"',
    )
    return eikonal


def tracer_for(
    model: BlockModel,
    geometry: Geometry,
    eikonal: Eikonal | None,
    store: Store,
    name: str,
    terms_s: Floats | float = 0.0,
) -> Tracer:
    """In uniform layers, the layered rays are the true first arrivals."""
    return Tracer(
        model,
        geometry,
        terms_s,
        None if eikonal is None or model.is_layered() else eikonal.fields(model, store, name),
    )


def event_batches(picks: Picks) -> list[Array]:
    """Runs of events with a like number of picks."""
    batches = max(-(-len(picks) // PICKS_AT_ONCE), 1)
    cuts = np.searchsorted(picks.starts, np.linspace(0, len(picks), batches + 1)[1:-1])
    return np.split(np.arange(len(picks.events)), np.unique(cuts[(cuts > 0) & (cuts < len(picks.events))]))


def relocated(
    tracer: Tracer,
    picks: Picks,
    rules: Rules,
    starts: Floats | None = None,
    trail: list[Floats] | None = None,
) -> tuple[Floats, dict[str, Array]]:
    """The hypocentres, and the columns of `Locations`. The `starts` are by default the catalogue's."""
    catalogue = catalogue_hypocentres(picks, tracer.geometry)
    is_local = picks.events.kind == LOCAL
    if starts is None:
        starts = catalogue.copy()
        unknown = np.isnan(starts[:, :3]).any(axis=1) | rules.search
        if (lost := np.flatnonzero(unknown & is_local & (np.diff(picks.starts) > 0))).size:
            layers = Tracer(tracer.model.layer_means(), tracer.geometry)
            starts[lost] = searched_starts(
                layers, picks, lost, starts[lost, 2] if rules.fix_depth else np.full(len(lost), np.nan), rules
            )
    local = np.flatnonzero(is_local)
    everyone = Located(
        starts.copy(),
        np.full(len(starts), FIXED, np.int8),
        np.zeros(len(starts), np.int64),
        np.zeros(len(starts)),
    )
    for whole, part in zip(
        everyone, locate(tracer, picks.of_events(local), starts[local], rules, trail), strict=True
    ):
        whole[local] = part
    return everyone.hypocentres, assess(tracer, picks, catalogue, everyone, rules)


def check_sources(picks: Picks, model: BlockModel, geometry: Geometry) -> None:
    """Shots and teleseisms are not located, so they must come with a place that can be used."""
    events, places = picks.events, catalogue_hypocentres(picks, geometry)
    within = (np.hypot(*places[:, :2].T) < FARTHEST_KM) & (places[:, 2] >= model.tops_km[0])
    usable = np.isfinite(places).all(axis=1) & (places[:, 2] < 800) & (within | (events.kind == TELESEISM))
    for index in np.flatnonzero(~usable & (events.kind != LOCAL))[:1]:
        raise InputError(
            f"the {KINDS[events.kind[index]]} {events.name[index]} is at latitude "
            f"{events.latitude[index]:g}, longitude "
            f"{events.longitude[index]:g} and depth {events.depth_km[index]:g} km; give its place, "
            "with a depth under 800 km, "
            f"and keep a shot below the model's top and within {FARTHEST_KM:g} km of its centre"
        )
