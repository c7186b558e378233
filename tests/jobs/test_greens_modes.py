"""`method = "modes"` in a `greens` job."""

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from support.commands import seisbatch
from support.cps import read_blocks, relative_l2
from support.models import HEADER, write_job

import seisbatch as package

BAND = butter(4, [0.08, 0.15], "bandpass", fs=0.5, output="sos")


def test_the_job_is_the_function_and_its_exports_work(tmp_path):
    job = write_job(tmp_path, method='"modes"', modes=2, distances_km="[100, 150]")
    seisbatch("run", job, "-n", "2")
    library = package.open(tmp_path / "job.h5")
    expected = package.modal_greens_functions(library.model, library.survey, modes=2)
    np.testing.assert_array_equal(library.traces(), expected.traces())
    for name in ("file96", "sac", "grn"):
        seisbatch("export", "job.h5", "--format", name, cwd=tmp_path)
    seisbatch("plot", "job.h5", cwd=tmp_path)
    assert len(read_blocks(tmp_path / "job.f96")) == 4


def test_water_has_the_functions_of_wavenumber_integration(tmp_path):
    water = HEADER + "2 1.5 0 1 0 0 0 0 1 1\n6 6 3.4 2.7 0 0 0 0 1 1\n0 8 4.5 3.3 0 0 0 0 1 1\n"
    keys = {"source_depths_km": "[1, 5]", "receiver_depths_km": "[1.5, 2]", "distances_km": 900, "dt_s": 2}
    keys |= {"npts": 1024, "pulse": "{duration_s = 8}"}
    ours, truth = (
        list(
            package.open(
                package.run(write_job(tmp_path, water, method=f'"{m}"', **keys), tmp_path / m)
            ).gathers()
        )
        for m in ("modes", "wavenumber")
    )
    for mine, expected in zip(ours, truth, strict=True):
        assert [trace.name for trace in mine.traces] == [trace.name for trace in expected.traces]
        for one, other in zip(mine.traces, expected.traces, strict=True):
            if one.name[0] in "PZ":
                train, true = (sosfiltfilt(BAND, trace.samples)[130:900] for trace in (one, other))
                assert relative_l2(train, true) < 0.03, one.name


@pytest.mark.parametrize("key", ["damping", "tolerance"])
def test_keys_of_wavenumber_integration_are_refused(tmp_path, key):
    with pytest.raises(package.InputError, match="the method modes does not use this"):
        package.run(write_job(tmp_path, method='"modes"', **{key: 0.01}))
