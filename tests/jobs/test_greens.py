import h5py
import numpy as np
import pytest
from support.commands import DATA, ROOT
from support.models import MODEL_TEXT, write_job

import seisbatch
from seisbatch.jobs.api import prepare
from seisbatch.jobs.kinds import example_files


def test_a_job_gives_what_the_function_does(tmp_path):
    (tmp_path / "depths").write_text("0\n2.5\n")
    job = write_job(
        tmp_path,
        receiver_depths_km='"depths"',
        distances_km="{ start = 0.1, stop = 0.7, step = 0.2 }",
        start_s=-1,
        reduction_km_s=6,
        reduce_by='"range"',
        damping=3,
        kind='"GREENS"',
        top='"Rigid"',
        attenuation='"kjartansson"',
        phase_velocities_km_s="[2, 2.5, inf, inf]",
        tolerance=1e-2,
        functions='["tss", "ZDD"]',
        quantity='"displacement"',
        pulse='{ shape = "Triangle", duration_s = 3, centred = true }',
    )
    stored = seisbatch.open(seisbatch.run(job))
    survey = seisbatch.Survey(
        source_depths_km=[3, 9],
        receiver_depths_km=[0, 2.5],
        distances_km=[0.1, 0.3, 0.5, 0.7],
        dt_s=0.5,
        npts=64,
        start_s=-1,
        reduction_km_s=6,
        reduce_by="range",
        damping=3,
    )
    settings = {
        "attenuation": "kjartansson",
        "phase_velocities_km_s": [2, 2.5, np.inf, np.inf],
        "tolerance": 1e-2,
    }
    direct = seisbatch.greens_functions(
        seisbatch.read_model96(tmp_path / "two.mod"), survey, top="rigid", **settings
    )
    direct = direct.with_pulse(seisbatch.Pulse("triangle", 3, centred=True), "displacement")
    assert stored.functions == ("ZDD", "TSS")
    assert stored.traces().any()
    assert (stored.traces() == direct.traces()[:, :, :, [0, 7]]).all()
    assert (stored.start_times_s() == direct.start_times_s()).all()
    assert (stored.traces(([1, 0], 1, -1)) == direct.traces(([1, 0], 1, -1))[:, [0, 7]]).all()
    with pytest.raises(seisbatch.InputError, match="needs the Green's function ZEX"):
        stored.seismogram(
            seisbatch.PointSource.explosion(1),
            azimuth=0,
            distance_km=0.3,
            source_depth_km=3,
            receiver_depth_km=0,
        )


def test_the_file_describes_itself_well_enough_to_be_read_without_us(tmp_path):
    (tmp_path / "dfile").write_text("10 0.5 60 -1 6\n30 0.5 60 0 8\n")
    (tmp_path / "rate").write_text("4 0.5\n0 1.5 0.5 0\n")
    keys = dict.fromkeys(["distances_km", "dt_s", "npts"]) | {
        "distance_file": '"dfile"',
        "pulse": '{ file = "rate" }',
    }
    path = seisbatch.run(write_job(tmp_path, method='"wholespace"', **keys))
    with h5py.File(path) as file:
        assert (file.attrs["kind"], file.attrs["format_version"], file.attrs["trace_units"]) == (
            "greens",
            1,
            "cm/s",
        )
        assert [axis[0].name for axis in file["spectra"].dims][2:4] == ["/distances_km", "/functions"]
        assert file["provenance"].attrs["job"] == (tmp_path / "job.toml").read_text()
        assert file["start_times_s"][0, 0].tolist() == [-1 + 10 / 6, 30 / 8]
        growth = np.exp(file.attrs["damping"] * np.arange(64) / 64)
        velocity = np.fft.irfft(file["spectra"][()] * np.fft.rfft(file["pulse"][()] / growth), 64) * growth
    library = seisbatch.open(path)
    assert library.pulse.samples == (0, 1.5, 0.5, 0)
    np.testing.assert_allclose(library.traces(), velocity, atol=1e-12)


def test_format_1_still_opens(tmp_path):
    old = seisbatch.open(DATA / "greens_format_1.h5")
    with h5py.File(DATA / "greens_format_1.h5") as file:
        job = write_job(tmp_path)
        job.write_text(file["provenance"].attrs["job"])
    new = seisbatch.open(seisbatch.run(job))
    assert (old.pulse, old.quantity, old.functions) == (new.pulse, new.quantity, new.functions)
    np.testing.assert_allclose(old.arrivals_s, new.arrivals_s)
    np.testing.assert_allclose(old.start_times_s(), new.start_times_s())
    np.testing.assert_allclose(old.traces(), new.traces(), atol=1e-3 * abs(new.traces()).max())


def test_a_newer_format_is_refused(tmp_path):
    path = tmp_path / "newer.h5"
    path.write_bytes((DATA / "greens_format_1.h5").read_bytes())
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(seisbatch.InputError, match="upgrade"):
        seisbatch.open(path)


def test_the_fingerprint_follows_all_that_tasks_depend_on(tmp_path):
    def fingerprint(**changes):
        return prepare(write_job(tmp_path, **changes), None).fingerprint

    changes = [
        {},
        {"model": MODEL_TEXT.replace("200", "201")},
        {"model": MODEL_TEXT.replace("FLAT", "SPHERICAL")},
    ]
    changes += [
        {"start_s": 1},
        {"damping": 3},
        {"tolerance": 0.01},
        {"top": '"rigid"'},
        {"functions": '["ZDD"]'},
    ]
    changes += [{"distances_km": "[10, 25, 41]"}, {"attenuation": '"noncausal"'}, {"method": '"wholespace"'}]
    assert len({fingerprint(**change) for change in changes}) == len(changes)
    assert fingerprint(quantity='"displacement"', model=MODEL_TEXT + "\n") == fingerprint()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"source_depths_km": None, "source_depth": 3},
            "line 6: source_depth: .* did you mean source_depths_km",
        ),
        ({"kind": '"green"'}, "line 1: kind: .* did you mean greens"),
        ({"kind": None}, "kind: this key is missing"),
        ({"npts": None}, "npts: this key is missing"),
        ({"npts": 64.5}, "line 6: npts: 64.5 cannot be used"),
        ({"npts": "true"}, "npts: True cannot be used"),
        ({"dt_s": "nan"}, "line 5: dt_s: nan"),
        ({"dt_s": "0,5"}, "line 5"),
        ({"distances_km": "[1, nan]"}, "line 4: distances_km: nan"),
        ({"distances_km": "[1, -2]"}, "-2 km is negative"),
        ({"distances_km": "[]"}, "at least one"),
        ({"distances_km": '[1, "2"]'}, "'2' is not a number"),
        ({"distances_km": "{ start = 5, stop = 1, step = 1 }"}, "do not lead from 5 to 1"),
        ({"distances_km": "{ start = 0, stop = 1, stpe = 1 }"}, "did you mean step"),
        ({"distances_km": "{ start = 0, stop = 1, step = 1e-12 }"}, "the limit is"),
        ({"distances_km": '"absent"'}, "absent does not exist"),
        ({"source_depths_km": -1}, "line 3: source_depths_km: the depth -1 km is above the free top"),
        ({"bottom": '"rigid"'}, "the depth 9 km is below the rigid bottom at 4.5 km"),
        ({"source_depths_km": 0, "distances_km": 0}, "the receiver is at the source"),
        ({"top": '"open"'}, "'free', 'rigid' or 'halfspace'"),
        ({"tolerance": 0}, "tolerance: 0 cannot be used"),
        ({"damping": 0}, "damping: 0 cannot be used"),
        ({"start_s": 1e4}, "too late"),
        ({"phase_velocities_km_s": "[5, 4, 3, 2]"}, "slow to fast"),
        ({"functions": '["ZZZ"]'}, "list some of ZDD"),
        ({"pulse": "{ duration_s = 99 }"}, "line 7: pulse.duration_s: the pulse lasts 99 s"),
        ({"pulse": '{ shap = "triangle" }'}, "pulse.shap: .* did you mean shape"),
        ({"method": '"wholespace"', "top": '"free"'}, "top: .* remove this key"),
        ({"distance_file": '"two.mod"'}, "distance_file sets this already"),
        ({"output": '"two.mod"'}, "one of the job's inputs"),
        ({"output": '"absent/out.h5"'}, "the folder .* does not exist"),
        ({"model": MODEL_TEXT.replace("FLAT", "SPH"), "distances_km": 30000}, "antipode"),
        ({"dt_s": 1e300}, "dt_s: 1e.300 cannot be used"),
        ({"source_depths_km": 1e300}, "beyond the limit"),
        ({"distances_km": "9" * 400}, "distances_km"),
        ({"model": MODEL_TEXT.replace("6.3", "1e200")}, "line 14: 1e.200 is beyond the limit"),
        ({"npts": 2**40}, "needs .* of memory"),
        ({"npts": 10**30}, "npts"),
        ({"npts": 2**20, "distances_km": "{ start = 1, stop = 1e5, step = 1 }"}, "need"),
        ({"dt_s": 1e-9, "distances_km": 1000}, "need"),
        ({"model": MODEL_TEXT.replace("2.7", "1e-12")}, "wavenumbers needs .* of memory"),
    ],
)
def test_bad_jobs_are_refused_before_any_work(tmp_path, changes, message):
    job = write_job(tmp_path, **changes)
    with pytest.raises(seisbatch.SeisbatchError, match=message):
        seisbatch.run(job)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.toml", "two.mod"]


def test_a_library_too_large_for_memory_is_refused_in_a_notebook_too():
    survey = seisbatch.Survey(
        source_depths_km=np.arange(1, 9), distances_km=np.arange(1, 30001), dt_s=1, npts=2**17
    )
    with pytest.raises(seisbatch.SeisbatchError, match="of memory"):
        seisbatch.greens_functions(seisbatch.LayeredModel(0, 6, 3.5, 2.8), survey)


def test_init_writes_the_main_job():
    for path in example_files("greens"):
        assert path.read_bytes() == (ROOT / "jobs" / path.name).read_bytes()
