"""The `dispersion` job, as its users run it."""

import h5py
import numpy as np
import pytest
from support.commands import DATA, refused, seisbatch
from support.listings import asc_rows, der_blocks, run_script
from support.models import HEADER, MODEL_TEXT
from support.results import contents

import seisbatch as package
from seisbatch.jobs.api import prepare
from seisbatch.jobs.dispersion import outputs
from seisbatch.surface.waves import named_arrays

TI_TEXT = (
    HEADER.replace("ISOTROPIC", "TRANSVERSE ISOTROPIC")
    + "VPH VSH VPF\n2 1.5 0 1 0 0 0 0 1 1\n1.5 0 1.5\n9 5.7 3 2.7 200 100 0 0 1 1\n6.1 3.4 3\n"
    + "0 8 4.7 3.3 0 0 0 0 1 1\n8 4.7 4.45\n"
)


def write_job(folder, **changes):
    keys = {"kind": '"dispersion"', "model": '"two.mod"', "periods_s": "[10, 0.5, 2]"} | changes
    (folder / "two.mod").write_text(MODEL_TEXT)
    (folder / "ti.mod").write_text(TI_TEXT)
    (folder / "half.txt").write_text(HEADER + "0 6 3.5 2.8 0 0 0 0 1 1\n")
    (folder / "job.toml").write_text("".join(f"{k} = {v}\n" for k, v in keys.items() if v is not None))
    return folder / "job.toml"


def assert_same(stored, computed):
    for wave, modes in computed.waves.items():
        ours, count = named_arrays(stored.waves[wave]), len(modes.amplitude)
        assert ours.keys() == named_arrays(modes).keys()
        for name, values in named_arrays(modes).items():
            np.testing.assert_array_equal(ours[name][:count], values, err_msg=name)
            assert np.isnan(ours[name][count:]).all()


@pytest.fixture(scope="module")
def two_models(tmp_path_factory):
    job = write_job(
        tmp_path_factory.mktemp("job"), model='"*.mod"', eigenfunctions="true", derivatives="true"
    )
    return package.run(job)


def test_a_job_holds_what_the_function_gives(tmp_path):
    job = write_job(
        tmp_path, periods_s=None, frequencies_hz="{start = 0.5, stop = 2, step = 0.5}", depths_km="[9, 0]"
    )
    result = package.open(package.run(job))
    model = package.read_model96(tmp_path / "two.mod")
    assert_same(result, package.surface_waves(model, [2, 1, 2 / 3, 0.5], depths_km=[9, 0]))
    with h5py.File(tmp_path / "job.h5") as file:
        stored = file["rayleigh/eigenfunctions/TZ"]
        assert [dimension.label for dimension in stored.dims] == ["mode", "period", "depth"]
        assert (stored.attrs["units"], stored.dims[2][0][()].tolist()) == ("GPa/km", [9, 0])


def test_models_of_all_sorts_share_a_result(two_models):
    result = package.open(two_models)
    assert [model.name for model in result.models] == ["ti.mod", "two.mod"]
    for number, model in enumerate(result.models):
        model = package.read_model96(two_models.parent / model.name)
        assert_same(
            result.of_model(number),
            package.surface_waves(model, [10, 0.5, 2], eigenfunctions=True, derivatives=True),
        )


@pytest.mark.parametrize("modes", [1, None])
def test_models_solved_together_have_the_bits_of_each_alone(tmp_path, modes):
    rng, periods = np.random.default_rng(0), [200, 10, 0.5]
    for number in range(100):
        vs = rng.uniform(2, 4, 3) * [number % 5 > 0, number % 7 > 0, 1]
        quality = {"qp": 300 * (number % 3), "qs": rng.choice([0, 50, 90], 3), "eta_s": 0.2 * (number % 2)}
        model = package.LayeredModel(rng.uniform(1, 9, 3), 7, vs, 2.7, **quality, spherical=number % 4 == 0)
        package.write_model96(tmp_path / f"{number}.m96", model)
    job = write_job(tmp_path, model='"*.m96"', periods_s=periods, modes=modes, derivatives="true")
    assert prepare(job, None).steps[0] > 5
    result = package.open(package.run(job))
    for number, model in enumerate(result.models):
        alone = package.surface_waves(model, periods, modes=modes, derivatives=True)
        assert_same(result.of_model(number), alone)


def test_the_model_whose_q_is_too_low_is_named(tmp_path):
    for name, q in (("a", 100), ("b", 1.1), ("c", 100)):
        package.write_model96(tmp_path / f"{name}.m96", package.LayeredModel([5, 0], 7, [3, 4], 2.7, qs=q))
    with pytest.raises(package.InputError, match=r"b\.m96: Q is too low"):
        package.run(write_job(tmp_path, model='"*.m96"'))


def test_a_half_space_has_no_love_modes_to_store_list_or_draw(tmp_path, caplog):
    result = package.open(package.run(write_job(tmp_path, model='"half.txt"', derivatives="true")))
    assert "Love waves do not exist in a half-space" in caplog.text
    assert (result.love.phase_velocity.shape, result.rayleigh.phase_velocity.shape) == ((0, 3), (1, 3))
    outputs.export(result, "txt", tmp_path / "out", overwrite=False)
    assert [len(der_blocks(tmp_path / "out" / f"S{wave}DER.TXT")) for wave in "LR"] == [0, 3]
    assert [panel.get_title() for panel in outputs.plot(result).axes[:2]] == [
        "Love: 0 modes",
        "Rayleigh: 1 mode",
    ]


def test_bits_do_not_depend_on_the_ranks(tmp_path):
    job = write_job(
        tmp_path, model='["two.mod", "ti.mod", "two.mod"]', periods_s="{start = 0.02, stop = 9, count = 700}"
    )
    work = prepare(job, None)
    assert (
        len({(models.start, periods.start) for models, periods in map(work.block, range(len(work.costs)))})
        > 3
    )
    seisbatch("run", job, "-n", "3", "--output", tmp_path / "three.h5")
    assert contents(package.run(job)) == contents(tmp_path / "three.h5")
    result = package.open(tmp_path / "three.h5")
    assert_same(result.of_model(1), package.surface_waves(result.models[1], result.periods_s))


def test_exports_are_the_listings_of_the_legacy_programs(two_models, tmp_path, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **options: None)
    (tmp_path / "periods").write_text("10\n0.5\n2\n")
    (tmp_path / "ti.mod").write_text(TI_TEXT)
    script = "tprep96 -M ti.mod -PARR periods -R -NMOD 99\ntdisp96\ntregn96\ntregn96 -DER\n"
    run_script(tmp_path, script + "tdpsrf96 -R -ASC -TXT\ntdpegn96 -R -ASC -TXT -S\ntdpder96 -R -TXT")
    for name in ("asc", "txt"):
        outputs.export(package.open(two_models), name, tmp_path / "out", overwrite=False)
    for name in ("TDISPR.ASC", "TDISPR.TXT", "TREGN.ASC", "TREGN.TXT", "TRDER.TXT"):
        assert (tmp_path / "out" / f"1_{name}").read_text() == (tmp_path / name).read_text()
    assert len(asc_rows(tmp_path / "out/2_SLEGN.ASC")) == len(der_blocks(tmp_path / "out/2_SLDER.TXT")) > 3
    listed = seisbatch("export", two_models, "--format", "surf96", "--model", "ti.mod", "-o", "-").stdout
    assert listed.endswith((tmp_path / "TREGN.dsp").read_text())
    assert "give --model" in refused("export", two_models, "--format", "surf96", cwd=tmp_path)


@pytest.mark.parametrize(
    ("options", "panels", "lines"),
    [
        ({"view": "attenuation", "mode": ["0"]}, 2, 1),
        ({"view": "ellipticity", "model": "2"}, 1, 1),
        ({"view": "eigenfunctions", "mode": ["0", "1"], "period": [1.0]}, 4, 1),
        ({"kernels": True}, 2, 3),
        ({"view": "radiation", "period": [5.0, 10.0], "mechanism": [20, 70, 70], "source_depth": 4.0}, 4, 1),
    ],
)
def test_each_view_draws_something(two_models, options, panels, lines):
    figure = outputs.plot(package.open(two_models), **options)
    assert len(figure.axes) == panels
    for panel in figure.axes:
        assert (
            len([*panel.collections, *(line for line in panel.lines if len(line.get_xdata()) > 99)]) >= lines
        )


def test_observations_are_drawn_in_their_own_panel(two_models, tmp_path):
    (tmp_path / "seen.dsp").write_text("SURF96 R U X 0 4 2.5 0.1\nSURF96 R U X 0 6 2.7 0.1\n")
    figure = outputs.plot(package.open(two_models), observed=[tmp_path / "seen.dsp"])
    assert [len(panel.containers) for panel in figure.axes] == [0, 0, 0, 1]
    assert figure.axes[3].containers[0][0].get_xydata().tolist() == [[4, 2.5], [6, 2.7]]
    seisbatch("plot", two_models, "--observed", tmp_path / "seen.dsp", "-o", tmp_path / "seen.png")
    assert (tmp_path / "seen.png").stat().st_size > 20_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": [5.0]}, "--period does not apply to the view dispersion"),
        ({"view": "kernels", "mode": ["70"]}, "mode 70 does not exist at 2 s"),
        ({"view": "kernels", "period": [0.0]}, "must be above 0"),
        ({"mode": ["0S2"]}, "give numbers"),
        ({"model": "3"}, "a number from 1 to 2"),
        ({"view": "radiation", "source_depth": -1.0}, "above the top"),
    ],
)
def test_bad_plot_options_are_refused(two_models, options, message):
    with pytest.raises(package.InputError, match=message):
        outputs.plot(package.open(two_models), **options)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"periods_s": "[5, 0]"}, "line 3: periods_s: a period of 0 s cannot be used; it must be above 0"),
        ({"periods_s": "{start = -1, stop = 5, count = 9}"}, "a period of -1 s cannot be used"),
        ({"periods_s": '"periods"'}, "periods, line 3: a period of -4 s cannot be used"),
        ({"periods_s": None, "frequencies_hz": "0"}, "a frequency of 0 Hz cannot be used"),
        ({"frequencies_hz": "1"}, "either this key or frequencies_hz"),
        ({"periods_s": "1e-7"}, "check the units"),
        ({"model": '"half.txt"', "waves": '"Love"'}, "half.txt: Love waves do not exist in a half-space"),
        ({"model": '"*.nothing"'}, "no file fits"),
        ({"model": "[]"}, "give a file's name"),
        ({"waves": '["P"]'}, "line 4: waves: 'p' is not known"),
        ({"modes": "0"}, "line 4: modes: 0 cannot be used"),
        ({"depths_km": "-3"}, "above the top"),
        ({"depths_km": "3", "eigenfunctions": "false"}, "turned off"),
        ({"derivative": "true"}, "did you mean derivatives"),
    ],
)
def test_bad_jobs_are_refused_before_anything_is_written(tmp_path, changes, message):
    (tmp_path / "periods").write_text("period\n2\n-4\n")
    with pytest.raises(package.InputError, match=message):
        package.run(write_job(tmp_path, **changes))
    assert not list(tmp_path.glob("job.h5*"))


def test_a_result_of_format_1_still_opens():
    result = package.open(DATA / "dispersion_format_1.h5")
    assert [model.isotropic for model in result.models] == [False, True]
    for number, model in enumerate(result.models):
        stored = result.of_model(number).rayleigh
        fresh = package.surface_waves(
            model, result.periods_s, modes=2, eigenfunctions=True, derivatives=True
        ).rayleigh
        for name, values in named_arrays(fresh).items():
            np.testing.assert_allclose(named_arrays(stored)[name], values, rtol=1e-7, atol=1e-9, err_msg=name)
