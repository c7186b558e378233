import csv
import shutil

import h5py
import numpy as np
import pytest
from support.commands import DATA, ROOT, seisbatch
from support.cps import read_blocks
from support.models import OCEAN_TEXT, write_job
from support.results import contents
from support.sections import SAMPLE, SAMPLE_TEXT, section_text

import seisbatch as package
from seisbatch.jobs.api import prepare
from seisbatch.jobs.rays import outputs
from seisbatch.rays.compute import ray_functions
from seisbatch.rays.results import COLUMNS

TIMES_ONLY = {"times_only": "true", "dt_s": None, "npts": None}


def job(folder, model=SAMPLE_TEXT, **changes):
    return write_job(folder, model, kind='"rays"', **changes)


def test_ranks_share_rays_and_distances_and_give_the_same_bits(tmp_path):
    path = job(
        tmp_path,
        source_depths_km="9",
        distances_km="{ start = 10, stop = 49, step = 1 }",
        max_segments="11",
        near_field="false",
    )
    assert len(prepare(path, None).costs) == 4
    seisbatch("run", path, "-n", "2", "-o", tmp_path / "two.h5")
    assert contents(tmp_path / "two.h5") == contents(package.run(path))


def test_the_result_has_the_layout_of_greens_and_the_numbers_of_the_function(tmp_path):
    keys = {"receiver_depths_km": "[0, 5]", "functions": '["tss", "ZEX"]'}
    path = package.run(
        job(tmp_path, reverberations="{ 1 = 3 }", waves='["p", "sv", "sh"]', **keys), tmp_path / "rays.h5"
    )
    with h5py.File(path) as ours, h5py.File(package.run(write_job(tmp_path, SAMPLE_TEXT, **keys))) as greens:
        for name, dataset in greens.items():
            if isinstance(dataset, h5py.Dataset):
                assert (ours[name].shape, ours[name].dtype) == (dataset.shape, dataset.dtype)
        np.testing.assert_array_equal(ours["arrivals_s"], greens["arrivals_s"])
    stored = package.open(path)
    direct = ray_functions(SAMPLE, stored.survey, reverberations={1: 3})
    np.testing.assert_array_equal(stored.traces(), direct.traces()[..., [7, 8], :])
    for name in COLUMNS:
        np.testing.assert_array_equal(getattr(stored.arrivals, name), getattr(direct.arrivals, name))


def test_the_example_its_exports_and_its_pictures(tmp_path):
    for name in ("rays.toml", "ramp.mod"):
        shutil.copy(ROOT / "jobs" / name, tmp_path)
    result = package.open(package.run(tmp_path / "rays.toml"))
    arrivals = result.arrivals
    assert result.arrivals_s[0, 0, -1, 0] == arrivals.time_s[arrivals.distance_km == 200][0]
    for name in ("csv", "file96"):
        seisbatch("export", "rays.h5", "--format", name, cwd=tmp_path)
    rows = list(csv.DictReader((tmp_path / "rays.csv").read_text().splitlines()))
    assert [row["name"] for row in rows] == arrivals.name.tolist()
    np.testing.assert_allclose([float(row["amplitude"]) for row in rows], arrivals.amplitude, 1e-8)
    np.testing.assert_allclose(
        read_blocks(tmp_path / "rays.f96")[3].traces["TSS"], result.traces((0, 0, 3, 7)), 1e-6
    )
    with pytest.raises(package.InputError, match="not a section"):
        outputs.export(result, "pyrocko", tmp_path / "store", overwrite=False)

    vertical, transverse = outputs.plot(result, function=["ZEX", "TSS"]).axes
    marks = {line.get_label(): line.get_xydata() for line in vertical.lines}
    reflected = arrivals[arrivals.name == "Pv2P"]
    np.testing.assert_allclose(
        marks["Pv2P"].T, [reflected.time_s - reflected.distance_km / 8, reflected.distance_km]
    )
    assert all(line.get_label().startswith("SH") for line in transverse.lines)
    for path, distance in zip(reflected.paths(), reflected.distance_km, strict=True):
        np.testing.assert_allclose(path[[0, -1], :2], [(0, 12), (distance, 0)], atol=1e-6)
    for view in ("rays", "times"):
        outputs.plot(result, view=view).savefig(tmp_path / "picture.png", dpi=30)


def test_times_only(tmp_path):
    arrivals = package.open(package.run(job(tmp_path, distances_km="[10, 150]", **TIMES_ONLY)))
    first = arrivals[
        (arrivals.source_depth_km == 9) & (arrivals.distance_km == 150) & (arrivals.name == "Pv2P head P2")
    ]
    assert first.time_s == pytest.approx(150 / 8 + 71 * np.sqrt(1 / 36 - 1 / 64))
    assert outputs.plot(arrivals, view="rays", source_depth=9).axes[0].collections
    with pytest.raises(package.InputError, match="times only"):
        outputs.export(arrivals, "sac", tmp_path / "sac", overwrite=False)


def test_receivers_that_no_ray_reaches(tmp_path):
    result = package.open(package.run(job(tmp_path, section_text(), distances_km="3000", max_segments="1")))
    assert not len(result.arrivals)
    assert not result.traces().any()
    for view in ("section", "rays", "times"):
        assert outputs.plot(result, view=view).axes


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (SAMPLE_TEXT, {"max_segments": "30"}, "line 7: max_segments: this asks for 2,147,483,676 rays"),
        (SAMPLE_TEXT, {"denied_interfaces": "[7]"}, "line 7: denied_interfaces: there is no interface 7"),
        (SAMPLE_TEXT, {"reverberations": "{ top = 2 }"}, "not a layer's number"),
        (SAMPLE_TEXT, {"attenuation": '"noncausal"'}, "generalized rays are elastic"),
        (SAMPLE_TEXT, {"times_only": "true"}, "dt_s: with times_only there are no traces"),
        (SAMPLE_TEXT, {"functions": '["PEX"]'}, "list some of ZDD"),
        (section_text(), {"near_field": "true"}, "asymptotic rays have no near field"),
        (section_text(), {"method": '"generalized"'}, "line 7: method: generalized rays need level layers"),
        (section_text("2 1 2\n0 0\n0 9 50 -1"), {}, "interfaces 1 and 2 cross"),
        (OCEAN_TEXT, {}, "two.mod: layer 1 is a fluid"),
    ],
)
def test_mistakes_are_refused_before_any_work(tmp_path, model, changes, message):
    with pytest.raises(package.InputError, match=message):
        prepare(job(tmp_path, model, **changes), None)


def test_format_1_still_opens(tmp_path):
    stored = package.open(DATA / "rays_format_1.h5")
    again = ray_functions(
        stored.arrivals.problem.model, stored.survey, max_segments=2, direction="-x", source_x_km=90
    )
    assert stored.arrivals.name.tolist() == again.arrivals.name.tolist()
    np.testing.assert_allclose(stored.traces(), again.traces(), 0, 1e-5 * abs(again.traces()).max())
    assert stored.arrivals.paths()[0][-1, 0] == pytest.approx(60)
