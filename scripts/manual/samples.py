"""The smallest jobs that between them write all that a store can."""

import shutil
from pathlib import Path

import seisbatch
from seisbatch.jobs.kinds import KINDS, example_files

_DEPTHS = 'model = "CUS.ti"\nsource_depths_km = [4, 5]\n'
_WINDOW = "dt_s = 2\nnpts = 32\n"
_LIBRARY = f"{_DEPTHS}distances_km = [30, 32, 34, 36]\n"
_SOURCE = "sources = [{ depth_km = 4, force_ned_n = [0, 0, 1e9] }]\n"
_SUM = f'method = "superposition"\nlibrary = "library.h5"\n{_SOURCE}'
_PICKS = 'picks = "picks.pha.gz"\nstations = "network.csv"\nmodel = "layers.txt"\ntracer = "layered"\n'
_BLOCKS = "max_steps = 1\nblocks = { size_km = 40 }\n"

# Each has its kind and its keys, and may use the results of those before it.
JOBS = {
    "library": ("greens", f"{_LIBRARY}{_WINDOW}strain = true"),
    "parts": (
        "greens",
        f'{_LIBRARY}{_WINDOW}source_waves = "up"\nhankel_above_kr = 3\nphase_velocities_km_s = [1, 2, 9, 10]',
    ),
    "modal": ("greens", f'method = "modes"\n{_LIBRARY}{_WINDOW}modes = 1'),
    "plane": ("greens", f'method = "plane_waves"\n{_DEPTHS}{_WINDOW}slownesses_s_km = 0.1'),
    "static": ("greens", f'method = "static"\n{_LIBRARY}'),
    "field": ("greens", f"{_SUM}receivers_km = [[32, 0], [0, 34]]"),
    "fibre": (
        "greens",
        f"{_SUM}fibre = {{ path_km = [[32, 0], [33, 0]], gauge_length_m = 10, channel_spacing_m = 200 }}",
    ),
    "receiver": (
        "greens",
        f'method = "receiver_functions"\nmodel = "CUS.mod"\n{_WINDOW}slownesses_s_km = 0.06\ngaussian = 0.2',
    ),
    "dispersion": ("dispersion", 'model = "CUS.ti"\nperiods_s = [5, 9]\ndepths_km = 3\nderivatives = true'),
    "rays": ("rays", f'model = "ramp.mod"\nsource_depths_km = 12\ndistances_km = [30, 60]\n{_WINDOW}'),
    "modes": ("modes", 'model = "prem"\nfmax_mhz = 2\nkernels = true\ncowling_above_mhz = 1.5'),
    "seismograms": (
        "seismograms",
        'catalogue = "modes.h5"\nsources = "CMTSOLUTION"\nreceivers = "stations.csv"\ndt_s = 100\nnpts = 32',
    ),
    "relocate": ("relocate", _PICKS + _BLOCKS),
    "tomography": (
        "tomography",
        f'{_PICKS}{_BLOCKS}iterations = 1\nsolver = "scipy"\n'
        "resolution = true\ncheckerboard = 1\nspikes = 2\ntrade_off = true",
    ),
    "source": (
        "source",
        'waveforms = "teleseism.mseed"\nunits = "nm"\nevents = "teleseism.xml"\nstations = "distant.csv"\n'
        "bootstrap = 3\ndepths_km = [12, 18]\ntriangles = 2\nrupture = { speed_km_s = 2, azimuth = 0 }\n"
        "subevents = [{ strike = 40, dip = 55, rake = 70, depth_km = 15 }]",
    ),
    "sweep": ("dispersion", 'model = "CUS.mod"\nsweep = { periods_s = [5, 9] }'),
}


def run_samples(folder: Path) -> dict[str, Path]:
    """The result of each job."""
    import mpi4py  # noqa: F401 (so that its version is recorded, as under a launcher)

    for kind in KINDS:
        for path in example_files(kind):
            shutil.copy(path, folder)
    seisbatch.write_model96(folder / "CUS.ti", seisbatch.read_model96(folder / "CUS.mod").to_anisotropic())
    for name, (kind, keys) in JOBS.items():
        (folder / f"{name}.toml").write_text(f'kind = "{kind}"\n{keys}\n')
    return {name: seisbatch.run(folder / f"{name}.toml") for name in JOBS}
