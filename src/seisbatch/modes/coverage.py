"""Whether catalogues hold what a sum of modes needs."""

import logging
from collections.abc import Sequence

import numpy as np

from seisbatch.errors import FieldError, InputError
from seisbatch.modes.catalogue import FAMILIES, ModeCatalogue
from seisbatch.waveforms.sites import Earthquake

log = logging.getLogger(__name__)


def common_radius(catalogues: Sequence[ModeCatalogue]) -> float:
    families = [family for catalogue in catalogues for family in catalogue.tables]
    if twice := next((family for family in families if families.count(family) > 1), None):
        raise FieldError("catalogue", f"two catalogues hold {FAMILIES[twice]} modes; give each family once")
    if len(radii := {catalogue.surface_km for catalogue in catalogues}) != 1:
        raise FieldError(
            "catalogue", f"the planets' radii are {sorted(radii)} km; give catalogues of one model"
        )
    for family in {"S", "T"} - set(families):
        log.warning("the catalogue has no %s modes, so the traces lack their waves", FAMILIES[family])
    return radii.pop()


def require_band(catalogue: ModeCatalogue, corners_mhz: tuple[float, ...]) -> None:
    lowest, highest = corners_mhz[0], corners_mhz[3]
    if highest > catalogue.fmax_mhz * (1 + 1e-9):
        raise FieldError(
            "band_mhz",
            f"the band reaches {highest:g} mHz, and the catalogue ends at {catalogue.fmax_mhz:.4g} mHz; "
            "lower the band, or compute more modes",
        )
    # Below the gravest mode of l = 2, a catalogue can lack only the Slichter mode, which hardly shows.
    lacks_modes = catalogue.model is None or any(
        (t.counts[t.counts[:, 0] != 1, 1] > 0).any() for t in catalogue.tables.values()
    )
    if lowest < catalogue.fmin_mhz and lacks_modes:
        raise FieldError(
            "band_mhz",
            f"the band starts at {lowest:g} mHz, and the catalogue at {catalogue.fmin_mhz:.4g} mHz; "
            "raise the band's first corner, or compute the lower modes",
        )


def require_solid(catalogue: ModeCatalogue, source: Earthquake, floor_km: float) -> None:
    model, radius = catalogue.model, catalogue.surface_km - source.depth_km
    in_ocean = source.depth_km < floor_km - 1e-7 * catalogue.surface_km
    if in_ocean or (model is not None and model.fluid[np.searchsorted(model.radius_km, radius - 1e-9)]):
        raise InputError(
            f"the source {source.name}, at a depth of {source.depth_km:g} km, lies in a fluid; "
            "move it into a solid (depths count from the top of any ocean)"
        )
