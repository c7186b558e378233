"""sphrel3d90: relocate earthquakes in a block model."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.engine import run_work
from seisbatch.batch.work import Arrays, RunDescriber
from seisbatch.formats.sphypit import outputs
from seisbatch.jobs.relocate.work import RelocateWork
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.tomography.inputs import Inputs
from seisbatch.legacy.tomography.reports import check_folders, common_reports, write_reports
from seisbatch.tomography.picks import LOCAL, PHASES, sums
from seisbatch.tomography.quality import Locations, summary
from seisbatch.tomography.relocation import relocated

ON_ALL_RANKS = True

FLAGS: tuple[Flag, ...] = ()


def main(_: Options) -> None:
    """Like the program that it stands for, this replaces the files of the run before."""
    run_work(lambda: _Work(Inputs((LOCAL,))), overwrite=True)


class _Work(RelocateWork):
    def __init__(self, inputs: Inputs) -> None:
        check_folders(inputs)
        depth_rule = inputs.whole["isw4"]
        rules = replace(
            inputs.cutoffs("trnc", "trnc2"),
            max_steps=inputs.whole["ittmax"],
            damped=inputs.whole["isw2"] == 1,
            fix_depth=depth_rule in (1, 2),
            drop_depth_step=depth_rule == 1,
            fixed_depth_steps=max(depth_rule - 2, 0),
            min_depth_km=inputs.real["depset"],
        )
        super().__init__(inputs.picks, inputs.model, rules, inputs.files["sumofile"], {})
        self._inputs = inputs

    def compute(self, task: int) -> Arrays:
        """Also the trail: rows of event, step, latitude, longitude, depth and time, after each step."""
        events, trail, picks = (
            self.batches[task],
            [np.zeros((0, 6))],
            self.picks.of_events(self.batches[task]),
        )
        columns = relocated(self.tracer, picks, self.rules, trail=trail)[1]
        steps = np.concatenate(trail)
        steps[:, 0] += events[0]
        steps[:, 2], steps[:, 3] = self.tracer.geometry.frame.to_geographic(*steps[:, 2:4].T)
        return columns | {"trail": steps[np.argsort(steps[:, 0], kind="stable")]}

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        parts, inputs = dict(results), self._inputs
        found, picks, whole = self.locations(parts), self.picks, inputs.whole
        headers = outputs.new_headers(found, np.array(inputs.versions))
        reports = common_reports(inputs, found, f"{self.summary}\n{summary(found.status)}", np.zeros((0, 4)))
        reports["genofile"] = self._account(
            found, headers, np.concatenate([parts[task]["trail"] for task in sorted(parts)])
        )
        reports["nhedfile"] = (f"{line}\n" for line in headers)
        if whole["isw5"] in (2, 3):
            values = picks.weight if whole["isw5"] == 2 else found.weight
            reports["nhedfile"] = outputs.phase_blocks(
                picks, np.arange(len(found)), headers, picks.time_s, values, picks.weight >= 0
            )
            reports["nhedfile.desc"] = [outputs.data_descriptor(picks, wttype=2)]
        if whole["iprof"] == 1:
            reports["proffile"] = outputs.profile_lines(found)
        write_reports(inputs, reports, draft)

    def _account(self, found: Locations, headers: list[str], trail: Floats) -> Iterator[str]:
        whole, picks, reasons = self._inputs.whole, self.picks, found.reasons
        ends, codes = (
            np.searchsorted(trail[:, 0], np.arange(len(found) + 1)),
            [outputs.word(code) for code in picks.stations.code.tolist()],
        )
        for event, header in enumerate(headers):
            name = outputs.word(picks.events.name[event])
            yield f"event {name}: {reasons[event]} after {found.steps[event]} steps\n"
            if whole["isw1"] not in (2, 3):
                for _, step, latitude, longitude, depth, time in trail[ends[event] : ends[event + 1]]:
                    place = f"latitude {latitude:9.5f}  longitude {longitude:10.5f}  depth {depth:7.3f}"
                    yield f"  step {step:3.0f}  {place}  time {time:+8.4f}\n"
            yield f"{header}\n"
            rows = (
                slice(*picks.starts[event : event + 2])
                if whole["isw3"] != 1 and found.located[event]
                else slice(0)
            )
            for station, phase, residual, weight in zip(
                *(c[rows].tolist() for c in (picks.station, picks.phase, found.residual_s, found.weight)),
                strict=True,
            ):
                yield f"  {codes[station]:<6} {PHASES[phase]} residual {residual:8.4f}  weight {weight:.4g}\n"
        if whole["isw1"] == 3 and found.located.any():
            yield "\nall located events: mean, median and largest\n"
            for name in ("rms_s", "condition", "nearest_km", "gap_deg", "used"):
                values = getattr(found, name)[found.located]
                yield f"  {name:<11} {values.mean():10.4f} {np.median(values):10.4f} {values.max():10.4f}\n"
        if whole["isw5"] == 1:
            yield "\nstations: phase, picks, mean residual and its standard deviation\n"
            used = found.weight > 0
            group, residual = (2 * picks.station + picks.phase)[used], found.residual_s[used]
            count, first, second = (sums(group, residual**power, 2 * len(codes)) for power in range(3))
            for index in np.flatnonzero(count):
                mean = first[index] / count[index]
                spread = np.sqrt(max(second[index] / count[index] - mean**2, 0))
                name = f"{codes[index // 2]:<6} {PHASES[index % 2]}"
                yield f"  {name} {count[index]:7.0f} {mean:8.4f} {spread:8.4f}\n"
