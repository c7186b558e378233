"""minosy: normal modes, from yannos.dat to a listing and files of eigenfunctions."""

import logging
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

import numpy as np

from seisbatch.batch.engine import run_work
from seisbatch.batch.work import Arrays, RunDescriber
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import FieldError, InputError
from seisbatch.files import require_folder_of, writing
from seisbatch.formats.ipg import ipg_paths
from seisbatch.formats.radial_models import read_radial_model
from seisbatch.formats.yannos_dat import YANNOS_PATH, Yannos, read_yannos
from seisbatch.jobs.api import open_result
from seisbatch.jobs.modes.outputs import write_family
from seisbatch.jobs.modes.work import ModesWork
from seisbatch.legacy.flags import Flag, Options
from seisbatch.modes.problem import DEFAULT_TOLERANCE, ModeProblem, ModeType

ON_ALL_RANKS = True

FLAGS: tuple[Flag, ...] = ()

_TYPES: dict[str, tuple[ModeType, ...]] = {"S": ("radial", "spheroidal"), "T": ("toroidal",)}

log = logging.getLogger(__name__)


def main(_: Options) -> None:
    """Like the program that it stands for, this replaces the files of the run before."""
    run_work(_prepare, overwrite=True)


def _prepare() -> ModesWork:
    given = read_yannos(YANNOS_PATH)
    model = read_radial_model(Path(given.model).absolute())
    ranges = _ranges_km(given, model)
    try:
        problem = ModeProblem(
            model,
            given.fmax_mhz,
            given.fmin_mhz,
            tuple(name for family in given.families for name in _TYPES[family]),
            given.lmin,
            given.lmax,
            gravity="none" if given.flags["cancel_gravity"] else "full",
            cowling_above_mhz=None if given.flags["cancel_gravity"] else given.wgrav_rad_s / (2e-3 * np.pi),
            dispersion=given.flags["use_tref"],
            radius_ranges_km=ranges,
            most_per_order=given.most_per_order,
            at_knots_only=True,
        )
        work = _MinosyWork(problem, given)
    except FieldError as error:
        name, line = ("wgrav", "gravity") if error.field == "cowling_above_mhz" else (error.field, "band")
        raise given.lines[line].error(f"{name.removesuffix('_mhz')}: {error.problem}") from None
    _explain(given, problem)
    return work


def _ranges_km(given: Yannos, model: RadialModel) -> tuple[tuple[float, float], ...] | None:
    surface = model.surface_km
    for index, (lower, upper) in enumerate(given.ranges_m):
        if not (0 <= lower <= upper and lower <= 1000 * surface):
            raise given.lines[f"range {index}"].error(
                f"the radii {lower:g} and {upper:g} cannot be used; give the lower first, "
                f"within 0 to {1000 * surface:.0f} m"
            )
    ranges = tuple((lower / 1000, upper / 1000) for lower, upper in given.ranges_m)
    if given.file_format == "olm" and len(ranges) > 1:
        raise given.lines["range 1"].error("the format olm holds one range of radii; give one, or use ipg")
    return {"ipg": ranges, "olm": ((ranges[0][0], surface),), "ucb": None}[given.file_format]


def _explain(given: Yannos, problem: ModeProblem) -> None:
    log.info(
        "modes are counted and found to %g, so these are not needed: eps1, eps2, force_fmin, "
        "never_use_startlevel, "
        "use_remedy, rescue, restart, force_systemic_search, keep_bad_modes, seuil_ray, l_startlevel",
        DEFAULT_TOLERANCE,
    )
    if (switch := problem.cowling_above_mhz) is not None and "S" in given.families:
        log.info("wgrav is in rad/s: %g keeps gravity in full up to %.4g mHz", given.wgrav_rad_s, switch)
    if given.flags["check_modes"]:
        log.info("check_modes leaves out the modes that are hidden from the surface; the others keep their n")
    if given.file_format == "ucb":
        log.info("the format ucb holds every knot, whatever the ranges of radii")


class _MinosyWork(ModesWork):
    """Blocks are gathered in a scratch catalogue. The first listing is the engine's output."""

    def __init__(self, problem: ModeProblem, given: Yannos) -> None:
        self._given = given
        self._suffixes = {family: family * (len(given.families) > 1) for family in given.families}
        super().__init__(problem, Path(given.listing + self._suffixes[given.families[0]]), {})
        self.disk_bytes += 2 * self.plan.result_bytes
        require_folder_of(Path(given.prefix))
        names = [
            f"{stem}{suffix}" for suffix in self._suffixes.values() for stem in (given.listing, given.prefix)
        ]
        written = [Path(name).resolve() for name in (names[::2] if given.file_format == "ipg" else names)]
        if len({*written, Path(given.model).resolve(), YANNOS_PATH.resolve()}) < len(written) + 2:
            raise InputError.at(
                YANNOS_PATH, None, "the model, the listing and the prefix need names of their own"
            )

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        scratch, given = draft.with_name("catalogue.draft"), self._given
        super().collect(results, scratch, describe_run)
        catalogue = open_result(scratch)
        with ExitStack() as drafts:

            def create(path: Path) -> BinaryIO:
                return drafts.enter_context(draft.open("wb") if path == self.output else writing(path))

            for family, table in catalogue.tables.items():
                listing, prefix = (name + self._suffixes[family] for name in (given.listing, given.prefix))
                kept = (
                    ~catalogue.is_hidden(family) if given.flags["check_modes"] else np.ones(len(table), bool)
                )
                write_family(catalogue, family, kept, "per", listing, create)
                write_family(catalogue, family, kept, given.file_format, prefix, create)
                create(Path(f"{listing}.lost"))
                if given.file_format != "ipg":
                    create(ipg_paths(prefix)[0])
