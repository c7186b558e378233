"""nms: seismograms from ipg catalogues, for the sources of sources.dat at the receivers of receivers.dat."""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from seisbatch.batch.engine import run_work
from seisbatch.batch.work import Arrays, RunDescriber
from seisbatch.errors import FieldError
from seisbatch.files import filling
from seisbatch.formats.ipg import read_ipg
from seisbatch.formats.nms_files import read_nms_control, read_receivers_dat, read_sources_dat
from seisbatch.formats.sac import DistinctNames
from seisbatch.formats.stations import distinct
from seisbatch.jobs.seismograms.outputs import nms_files
from seisbatch.jobs.seismograms.work import SeismogramsWork
from seisbatch.legacy.flags import Flag, Options
from seisbatch.modes.recording import Recording
from seisbatch.modes.summation import Summation
from seisbatch.waveforms.seismograms import Record
from seisbatch.waveforms.wavelets import NmsWavelet

ON_ALL_RANKS = True

FLAGS: tuple[Flag, ...] = ()

log = logging.getLogger(__name__)


def main(_: Options) -> None:
    """Like the program that it stands for, this replaces the files of the run before."""
    run_work(_prepare, overwrite=True)


def _prepare() -> SeismogramsWork:
    given = read_nms_control(Path("nms.dat"))
    sources, stack = read_sources_dat(Path("sources.dat"))
    receivers = distinct(Path("receivers.dat"), read_receivers_dat(Path("receivers.dat")))
    if stack and given.rotate:
        log.warning("stacked sources have no one radial direction, so the components are Z, N and E")
    wavelet = NmsWavelet(given.corners_mhz, given.centre_s, given.amplitude, given.dt_s, given.npts)
    try:
        recording = Recording(
            given.dt_s,
            given.npts,
            wavelet,
            components="zrt" if given.rotate and not stack else "zne",
            stack=stack,
            geocentric=given.geocentric,
            nmin=given.nmin,
            nmax=given.nmax,
            splined=True,
        )
        if not 0 <= given.centre_s <= given.dt_s * given.npts:
            raise FieldError("centre_s", f"t0 is {given.centre_s:g} s; give a time within the traces")
        catalogues = [read_ipg(prefix, usual_n=False) for prefix in given.prefixes]
        summation = Summation(catalogues, sources, receivers, recording)
    except FieldError as error:
        raise given.lines[error.field].error(error.problem) from None
    if given.centre_s * (given.corners_mhz[3] - given.corners_mhz[0]) < 2000:
        log.warning(
            "the wavelet starts at time 0, so t0 = %g s cuts much of it off; see source.gnu", given.centre_s
        )
    return _NmsWork(summation, wavelet)


class _NmsWork(SeismogramsWork):
    """The log is the engine's output, and comes last."""

    def __init__(self, summation: Summation, wavelet: NmsWavelet) -> None:
        super().__init__(summation, Path("nms.log"), {})
        self._wavelet = wavelet
        self.disk_bytes += 6 * self.result_bytes

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        result, names, wavelet = self.summation.result(np.zeros(0)), DistinctNames(), self._wavelet
        with filling(Path(), overwrite=True) as folder:
            for row, block, traces in self.finished_blocks(results, draft):
                for index, of_station in zip(block, traces, strict=True):
                    for *name, content in nms_files(
                        result, Record(row, result.receivers[index], (), of_station)
                    ):
                        (folder / names(*name)).write_bytes(content)
            # nms lists each sample against the time of the next.
            times = wavelet.dt_s * np.arange(1, wavelet.npts + 1)
            np.savetxt(folder / "source.gnu", np.column_stack([times, wavelet.samples()]), "%21.10f %19.8E")
        draft.write_text(f"{self.summary}\nground velocity in m/s, components {result.components}\n")
