"""Every reader of users' files, by the name of its sample in tests/data."""

import gzip
import io
import shutil
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from seisbatch import BlockModel, read_model96, read_picks, read_radial_model
from seisbatch.formats import cseis96_dat, hspec96_dat, lists, ray_lists, sdisp96_dat, surf96
from seisbatch.formats.body_waves.segments import read_segments
from seisbatch.formats.cseis96_amp import read_amplitudes
from seisbatch.formats.events import read_events
from seisbatch.formats.file96 import read_file96
from seisbatch.formats.genray96_files import read_ray_file
from seisbatch.formats.hspec96_grn import GrnFile
from seisbatch.formats.ipg import read_ipg
from seisbatch.formats.modal_distances import read_distance_rows
from seisbatch.formats.model_sites import read_model_sites
from seisbatch.formats.mt5 import atd, dig, digitiser, hdr, inv, prm, summary
from seisbatch.formats.mt5.responses import read_response
from seisbatch.formats.mt5.stations import read_sites
from seisbatch.formats.nms_files import read_nms_control
from seisbatch.formats.periods import read_periods
from seisbatch.formats.picks.layers import read_layers
from seisbatch.formats.picks.stations import read_station_list
from seisbatch.formats.places import read_places
from seisbatch.formats.plt import pictures_in
from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.formats.response_tables import read_response_tables
from seisbatch.formats.sac import read_sac
from seisbatch.formats.section96 import read_section_model
from seisbatch.formats.sphypit import arrivals
from seisbatch.formats.sphypit import model as blocks
from seisbatch.formats.stations import read_stations
from seisbatch.formats.surface_handover import Handover, read_handover, write_handover
from seisbatch.formats.text import Line
from seisbatch.formats.yannos_dat import read_yannos
from seisbatch.jobs.greens.schema import GreensKeys
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.slurm import profile_settings
from seisbatch.jobs.source.schema import _instrument
from seisbatch.legacy.models import is2timod
from seisbatch.legacy.modes import stock_boule
from seisbatch.legacy.plots import fplot396, prfmod96, timmod96
from seisbatch.legacy.tomography.constraints import _inverse_covariance
from seisbatch.legacy.tomography.parameters import Files, Parameters
from support.commands import DATA
from support.in_process import run_legacy

TWO_LAYERS = BlockModel([0, 4], [5, 6], [2.9, 3.5], centre=(0, 0))
SIX_CELLS = TWO_LAYERS.replaced(x_edges_km=np.arange(4.0), y_edges_km=np.arange(3.0), groups=None)


def lay_out(folder):
    """Copy or make all samples there. Some name others, so the readers run in that folder."""
    for source in ("inputs", "mt5"):
        shutil.copytree(DATA / source, folder, dirs_exist_ok=True)
    for name in ("fct_two.info", "water.grn", "picture_format_1.PLT"):
        shutil.copy(DATA / name, folder)
    shutil.copy(folder / "crust.mod", folder / "is2timod.in")
    (folder / "fct_two.direct").write_bytes(gzip.decompress((DATA / "fct_two.direct.gz").read_bytes()))
    (folder / "picks.pha.gz").write_bytes(gzip.compress((folder / "picks.pha").read_bytes(), mtime=0))
    trace = read_sac(folder / "trace.sac")
    (folder / "binary.sac").write_bytes(trace.rewritten(trace.samples))
    one = np.ones(1)
    write_handover(
        folder / "sdisp96.ray", Handover(read_model96(folder / "crust.mod"), one, 3 * one[None], 1, one, one)
    )
    return folder


def piped(read):
    def from_standard_input(path):
        with patch("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes()))):
            return read()

    return from_standard_input


def answers(program):
    """The program's result is the one file that it writes."""

    def written(path):
        before = set(Path().iterdir())
        run_legacy(program, path.read_bytes())
        new = sorted(set(Path().iterdir()) - before)
        texts = [each.read_text() for each in new]
        for each in new:
            each.unlink()
        return texts

    return written


def distances(path):
    return lists.read_distance_file(path), read_distance_rows(path), ray_lists.read_receivers(path)


def picks(path, **options):
    return read_picks(path, "stations.txt", **options)


def traces(path):
    with path.open("rb") as stream:
        return list(read_file96(stream, str(path)))


def spectra(path):
    with path.open("rb") as stream:
        return list(GrnFile(path, stream))


def catalogue(_):
    found = read_ipg("fct_two")
    return found.radii_km, [
        (table.n, table.l, table.frequency_mhz, table.q, table.eigenfunctions[:])
        for table in found.tables.values()
    ]


def sphere(_):
    with patch.object(stock_boule, "solve_in_memory", side_effect=StopIteration) as solve:
        try:
            stock_boule.main(None)
        except StopIteration:
            (problem,) = solve.call_args.args
    return problem.model, problem.fmin_mhz, problem.fmax_mhz, problem.lmax, problem.most_per_order


def sheets(path):
    with patch.object(fplot396, "lay_out") as drawn, patch.object(fplot396, "publish_pages"):
        fplot396.main({"-C": str(path)})
    return list(*drawn.call_args.args)


def sac_text(path):
    found = read_sac(path)
    return found.floats, found.integers, found.strings, found.samples


def filtered_model():
    with patch.object(is2timod, "write_model96") as write:
        is2timod.main(SimpleNamespace(program="is2timod"))
    return write.call_args.args


def covariance(path):
    inputs = SimpleNamespace(model=TWO_LAYERS, files={"icovfile": path}, whole={"irflag": 2})
    return _inverse_covariance(inputs).toarray()


def parameters(path):
    found = Parameters(path)
    return found.real, found.whole, found.lists


TEXT_READERS = {
    "job.toml": lambda path: JobFile(path).parse(GreensKeys).model_dump(),
    "profile.toml": profile_settings,
    "crust.mod": read_model96,
    "distances.txt": distances,
    "depths.txt": lambda path: lists.read_column(path, "depth"),
    "periods.txt": lambda path: read_periods(path, "period"),
    "pulse.txt": lambda path: lists.read_pulse_file(path, 0.5),
    "places.txt": read_places,
    "hspec96.dat": hspec96_dat.read_control,
    "sdisp96.dat": sdisp96_dat.read_control,
    "section.mod": read_section_model,
    "denied.txt": ray_lists.read_denied,
    "reverberations.txt": ray_lists.read_reverberations,
    "genray96.ray": read_ray_file,
    "cseis96.dat": cseis96_dat.read_control,
    "cseis96.amp": read_amplitudes,
    "traces.f96": traces,
    "trace.sac": sac_text,
    "curves.surf96": surf96.read_surf96,
    "curves.mft96": surf96.read_mft96,
    "response.pz": lambda path: (read_pole_zero(path), _instrument(JobFile(Path("job.toml")), str(path))),
    "amplitudes.txt": lambda path: read_response_tables(path, Path("phases.txt")),
    "sites.txt": read_model_sites,
    "sheet.txt": sheets,
    "times.txt": timmod96._observations,
    "speeds.txt": lambda path: prfmod96._speeds({"-C": path}, "-C", 0.5),
    "is2timod.in": piped(filtered_model),
    "mkmod96.in": answers("mkmod96"),
    "sactof96.in": answers("sactof96"),
    "generate_prem.in": answers("generate_prem"),
    "get_fctp.in": answers("get_fctp"),
    **dict.fromkeys(("deck.txt", "polynomial.txt", "planet.nd"), read_radial_model),
    "yannos.dat": read_yannos,
    "nms.dat": read_nms_control,
    "stock_boule.dat": sphere,
    "fct_two.info": catalogue,
    **dict.fromkeys(("CMTSOLUTION", "sources.dat"), read_events),
    **dict.fromkeys(("receivers.dat", "receivers.csv"), read_stations),
    **{
        f"picks.{form}": picks
        for form in ("pha", "real", "tomoatt", "obs", "cnv", "arc", "nordic", "csv", "xml")
    },
    "travel_times.csv": lambda path: picks(path, events="events.csv"),
    "events.csv": lambda path: picks("travel_times.csv", events=path),
    **{f"stations.{form}": read_station_list for form in ("txt", "csv", "nll", "velest", "xml")},
    **{f"layers.{form}": read_layers for form in ("txt", "csv", "velest")},
    "survey.files": piped(Files),
    "survey.parms": parameters,
    "survey.desc": lambda path: picks("survey.data", descriptor=path),
    "survey.data": lambda path: picks(path, descriptor="survey.desc"),
    "survey.halt": lambda path: arrivals.read_headers(path, arrivals.DataFormat(Path("survey.desc"))),
    "survey.sta": read_station_list,
    "survey.vel1d": read_layers,
    "survey.blck": lambda path: blocks.read_blocks(path, 2),
    "survey.reparm": lambda path: blocks.regrouped(SIX_CELLS, path, by_layer=True),
    "survey.slow": lambda path: blocks.read_slowness(path, TWO_LAYERS),
    "survey.invcov": covariance,
    "digit.tmp": digitiser.read_tracings,
    "typed.dig": dig.read_seismograms,
    "typed.inv": inv.read_waveforms,
    "galitzin.rsp": read_response,
    "typed.prm": prm.read_parameters,
    "typed.sum": summary.read_summary,
    "typed.hdr": hdr.read_entries,
    **dict.fromkeys(("travel.atd", "clock.atd"), atd.read_arrivals),
    **dict.fromkeys(("appendix.dat", "programs.dat"), read_sites),
}
BINARY_READERS = {
    "binary.sac": lambda path: (read_sac(path).samples, read_segments(path)),
    "water.grn": spectra,
    "fct_two.direct": catalogue,
    "sdisp96.ray": lambda path: read_handover(path, "sdisp96"),
    "picture_format_1.PLT": lambda path: pictures_in(path.read_bytes()),
    "picks.pha.gz": picks,
}
READERS = TEXT_READERS | BINARY_READERS


def read_as(name, content):
    """The leaves of what the sample's reader makes of other bytes in its place."""
    path = Path(name)
    clean = path.read_bytes()
    path.write_bytes(content)
    try:
        return list(leaves(READERS[name](path)))
    finally:
        path.write_bytes(clean)


def leaves(value):
    """The numbers and words of a result, without its lines, its letter case and its spacing."""
    if hasattr(value, "_asdict") and not isinstance(value, Line):
        value = value._asdict()
    elif hasattr(value, "__dict__") and not isinstance(value, Mapping | Path | Line):
        value = vars(value)
    if isinstance(value, Mapping):
        value = [each for key, each in value.items() if key not in ("line", "lines")]
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel().tolist()
    if isinstance(value, bytes | str | Path):
        yield " ".join((value.decode("latin-1") if isinstance(value, bytes) else str(value)).lower().split())
    elif isinstance(value, list | tuple | range):
        for each in () if isinstance(value, Line) else value:
            yield from (each,) if type(each) is float and each == each else leaves(each)
    else:
        yield value if value == value else None
