"""The picks and the model that the files and parameters describe."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.picks.association import associate
from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.formats.sphypit.arrivals import DataFormat, read_arrivals, read_headers
from seisbatch.formats.sphypit.model import (
    layered_model,
    read_blocks,
    read_slowness,
    read_vel1d,
    regrouped,
    values_in,
)
from seisbatch.formats.sphypit.outputs import word
from seisbatch.formats.sphypit.stations import sphypit_stations
from seisbatch.formats.station_rows import station_table
from seisbatch.legacy.tomography.parameters import Files, Parameters
from seisbatch.tomography.picks import LOCAL, SHOT, TELESEISM, Picks
from seisbatch.tomography.rules import Rules

SOURCES = {LOCAL: ("neqs", "datafile"), SHOT: ("nshot", "shotfile"), TELESEISM: ("ntel", "telefile")}

log = logging.getLogger(__name__)


class Inputs:
    """With `kinds`, the kinds of source that the program uses.

    Attributes:
        layer_factors: The block file's, for P and S.
        versions, unlocated: For each local event: its header's version, and whether that says it was not
            located.
    """

    def __init__(self, kinds: tuple[int, ...]) -> None:
        self.files = Files()
        self.parameters = Parameters(self.files["parmfile"])
        self.whole, self.real = self.parameters.whole, self.parameters.real
        self.is_literal = self.whole["iform"] == 2
        if self.is_literal:
            log.info(
                "iform is 2, so weights are taken as they are: without w1, w2, wfac, station weights, "
                "delmax, trnc and trnc2"
            )
        self.versions: list[int] = []
        self.unlocated: list[int] = []
        self.model = self._model()
        self.picks = self._picks(kinds)

    def cutoffs(self, first: str | None, last: str) -> Rules:
        rules = Rules("layered")
        if self.is_literal:
            return rules
        return replace(
            rules,
            residual_cutoff_s=self.real[last],
            first_residual_cutoff_s=self.real[first] if first else None,
            distance_cutoff_km=self.real["delmax"] or None,
        )

    def _model(self) -> BlockModel:
        files, whole, real = self.files, self.whole, self.real
        rows = read_vel1d(files["vel1file"])
        if len(rows) > whole["nl"]:
            log.warning(
                "nl is %d, so the last %d layers of %s are not used",
                whole["nl"],
                len(rows) - whole["nl"],
                files["vel1file"],
            )
        layers = layered_model(
            [(line, top + real["oz"], vp, vs) for line, top, vp, vs in rows[: whole["nl"]]]
        )
        model = layers.replaced(centre=(real["olat"], real["olon"]), rotation_deg=real["az"])
        self.layer_factors: Floats = np.ones((2, len(layers)))
        if "blckfile" in files.named or files["blckfile"].exists() or whole["ireparm"]:
            x, y, self.layer_factors = read_blocks(files["blckfile"], len(layers))
            try:
                model = model.replaced(x_edges_km=x, y_edges_km=y, groups=None)
            except FieldError as error:
                raise InputError.at(files["blckfile"], None, error.problem) from None
        model = regrouped(
            model, files["repmfile"] if whole["ireparm"] else None, by_layer=whole["ireparm"] == 1
        )
        if whole["iasn"] != 1 and not files["slowfile"].exists():
            raise self.parameters.error(
                "iasn",
                f"iasn is {whole['iasn']}, and {files['slowfile']} does not exist; name a slowfile, "
                "or set iasn 1",
            )
        return model if whole["iasn"] == 1 else read_slowness(files["slowfile"], model)

    def _picks(self, kinds: tuple[int, ...]) -> Picks:
        files, whole, real = self.files, self.whole, self.real
        rows, trailing = sphypit_stations(files["stanfile"])
        stations = station_table(files["stanfile"], [row for row, _ in rows])
        self.trailing_dampers = values_in(trailing)
        form = DataFormat(
            files["descfile"], [real[f"wt{rank}"] for rank in range(1, 9)], travel_times=bool(whole["mnd"])
        )
        sets = []
        for kind in kinds:
            count, name = SOURCES[kind]
            # One local event is the default, which a run of shots or teleseisms alone need not undo.
            if not whole[count] or (
                kind == LOCAL and name not in files.named and len(kinds) > 1 and not files[name].exists()
            ):
                continue
            bulletin = read_arrivals(
                files[name], form, whole[count], self.versions if kind == LOCAL else None
            )
            log.info("%s is %d: read %d events of %s", count, whole[count], len(bulletin.names), files[name])
            if kind == LOCAL and whole["ihead"] == 1:
                self._take_other_headers(bulletin, form, files["haltfile"])
            sets.append(associate(bulletin, stations, kind, np.ones(2)))
        if not sets:
            raise self.parameters.error(
                "neqs", f"no events are asked for; raise {' or '.join(SOURCES[kind][0] for kind in kinds)}"
            )
        picks = sum(sets[1:], sets[0])
        weight = picks.weight
        if not self.is_literal:
            ranks = {row.code: rank for row, rank in reversed(rows)}
            rank = np.array([ranks[code] for code in stations.code.tolist()])
            if whole["iform"] and (rank[picks.station] == 0).any():
                raise self.parameters.error(
                    "iform",
                    "a station has iw 0, and this iform weighs it by 1/iw^2; raise its iw, or set iform 0",
                )
            weight = weight * real["wfac"] * np.array([real["w1"], real["w2"]])[picks.phase]
            weight *= rank[picks.station] ** -2.0 if whole["iform"] else 0.5 ** rank[picks.station]
        return replace(picks, weight=np.where((picks.kind == TELESEISM) & (whole["jwt"] == 1), 1.0, weight))

    def _take_other_headers(self, bulletin: Bulletin, form: DataFormat, path: Path) -> None:
        """Arrival times stay as they are on the clock."""
        headers = read_headers(path, form)[: len(bulletin.names)]
        if len(headers) < len(bulletin.names):
            raise InputError(
                f"{path} has {len(headers)} headers for {len(bulletin.names)} events; give one for each, "
                "in their order"
            )
        for header, name in zip(headers, bulletin.names, strict=True):
            if self.whole["ichkhd"] == 1 and word(header.name) != word(name):
                raise header.line.error(
                    f"this is event {header.name!r}, and the data have {name!r} here; "
                    "put the headers in the data's order"
                )
        origins, values = (
            np.frombuffer(bulletin.origins).reshape(-1, 4),
            np.frombuffer(bulletin.values).reshape(-1, 3),
        )
        new = np.array([(header.time, *header.place) for header in headers]).reshape(-1, 4)
        values[:, 0] += (origins[:, 0] - new[:, 0])[np.frombuffer(bulletin.labels, np.int32)[::4]]
        origins[:] = new
        self.versions = [header.version for header in headers]
        self.unlocated = [index for index, header in enumerate(headers) if header.used == 0]
