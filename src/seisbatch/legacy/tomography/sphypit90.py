"""sphypit90: one update of a block model from local earthquakes, shots and teleseisms."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.engine import run_work
from seisbatch.batch.work import Arrays, RunDescriber
from seisbatch.errors import FieldError
from seisbatch.formats.sphypit import outputs
from seisbatch.jobs.tomography.work import TomographyWork
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.tomography.constraints import settings_of
from seisbatch.legacy.tomography.inputs import Inputs
from seisbatch.legacy.tomography.reports import check_folders, common_reports, write_reports
from seisbatch.tomography.picks import LOCAL, SHOT, TELESEISM
from seisbatch.tomography.problem import Problem, Tomogram

ON_ALL_RANKS = True

FLAGS: tuple[Flag, ...] = ()


def main(_: Options) -> None:
    """Like the program that it stands for, this replaces the files of the run before."""
    run_work(lambda: _Work(Inputs((LOCAL, SHOT, TELESEISM))), overwrite=True)


class _OneUpdate(Problem):
    @cached_property
    def steps(self) -> list[str]:
        """Hits and resolution are those of the rays that make the update."""
        return ["start", "appraisal", *["blocks"] * self.settings.iterations]


class _Work(TomographyWork):
    def __init__(self, inputs: Inputs) -> None:
        check_folders(inputs)
        picks = inputs.picks.of_events(np.delete(np.arange(len(inputs.picks.events)), inputs.unlocated))
        try:
            problem = _OneUpdate(picks, inputs.model, inputs.cutoffs(None, "trnc"), settings_of(inputs))
        except FieldError as error:
            raise inputs.parameters.error("idmptp", f"the dampers: {error.problem}") from None
        super().__init__(problem, inputs.files["sumofile"], {})
        self._inputs = inputs

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        ((_, state),), inputs = results, self._inputs
        result, whole = self.problem.result(state), inputs.whole
        if result.relative_error is not None:
            # The appraisal came before the update, and errors are given as parts of the new slownesses.
            ratio = result.start.slowness / result.model.slowness
            result = replace(result, relative_error=result.relative_error * ratio)
        # Residuals and rays are reported for the model that was read.
        locations = replace(
            result.locations,
            model=inputs.model,
            residual_s=result.first_residual_s,
            weight=state["first_weight"],
        )
        reports = common_reports(inputs, locations, self.summary, state["entries"])
        reports["genofile"] = self._account(result, state)
        texts = outputs.block_files(result)
        reports |= {name: [text] for name, text in texts.items() if whole["ires"] >= 0 or name == "hitmfile"}
        if whole["ioutflg"] & 12:
            reports["tresfile"] = outputs.teleseismic_lines(
                locations, with_weights=bool(whole["ioutflg"] & 8)
            )
        write_reports(inputs, reports, draft)

    def _account(self, result: Tomogram, state: Arrays) -> Iterator[str]:
        model, whole = result.model, self._inputs.whole
        yield from outputs.layer_maps(model, "hits", result.hits, "%6d")
        if whole["ires"] == -2:
            yield from outputs.layer_maps(
                model, "diagonal of the normal equations", state["diagonal"], "%10.3e"
            )
        if whole["ires"] < 0:
            return
        has_rays = result.hits.any(axis=1, keepdims=True)
        yield from outputs.layer_maps(model, "speed in km/s", has_rays / model.slowness, "%6.3f")
        yield from outputs.layer_maps(
            model,
            "change of slowness in per cent",
            100 * (model.slowness / result.start.slowness - 1),
            "%6.2f",
        )
        if result.resolution is not None and result.relative_error is not None:
            yield from outputs.layer_maps(model, "resolution", result.resolution, "%6.3f")
            yield from outputs.layer_maps(
                model, "total error in per cent", 100 * np.nan_to_num(result.relative_error), "%6.2f"
            )
        if "couplings" in state:
            yield from _couplings(
                state["couplings"], neighbours=bool(whole["ioutflg"] & 1), largest=bool(whole["ioutflg"] & 2)
            )
        yield from _fit(state)


def _couplings(rows: Floats, *, neighbours: bool, largest: bool) -> Iterator[str]:
    titles = ["block"] + [
        "diagonal_power_%",
        *(f"{matrix}_{side}" for matrix in "RC" for side in "EWNS"),
    ] * neighbours
    yield "\n" + " ".join(titles + ["R_block", "R_largest", "C_block", "C_largest"] * largest) + "\n"
    for row in rows.tolist():
        yield (
            " ".join(f"{value:.6g}" for value in row[:1] + row[1:10] * neighbours + row[10:] * largest) + "\n"
        )


def _fit(state: Arrays) -> Iterator[str]:
    """The manual's measures, of weighted residuals. "mod" is with the hypocentres separated out."""
    yield "\n"
    for prefix, (count, mean, squares, left) in zip(("", "mod "), state["fits"], strict=True):
        measures = {
            "residual norm": squares,
            "standard variance": squares / max(count, 1) - mean**2,
            "original variance": squares / max(count, 1),
            "residual variance": left / max(count, 1),
            "percentage improvement": 100 * (1 - left / max(squares, 1e-300)),
        }
        yield from (f"{prefix + name:<28}{value:14.6g}\n" for name, value in measures.items())
