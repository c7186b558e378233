"""Jobs beyond displacement in isotropic solids, and what becomes of their results."""

import h5py
import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import commands
from support.cps import read_blocks
from support.models import MODEL_TEXT, OCEAN_TEXT, TI_TEXT, write_job

import seisbatch
from seisbatch import PointSource
from seisbatch.formats.places import read_places
from seisbatch.jobs.greens.outputs import export, plot
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.wavenumber.greens import plane_wave_functions, receiver_functions, static_functions

NO_WINDOW = {"dt_s": None, "npts": None}
STATIC = {"method": '"static"', **NO_WINDOW}
PLANE = {"method": '"plane_waves"', "distances_km": None, "slownesses_s_km": "[0.05, 0.1, 0.2]"}
RECEIVER = PLANE | {"method": '"receiver_functions"', "source_depths_km": None, "slownesses_s_km": "0.06"}
GRID = {
    "source_depths_km": "[6, 7, 8, 9]",
    "distances_km": "{ start = 0, stop = 20, step = 0.5 }",
    "strain": "true",
}
POINT = "[[sources]]\ndepth_km = 7\nmoment_tensor_ned_nm = [1e13, 0, 0, 2e13, 0, 0]\n"
RECTANGLE = (
    "[[sources]]\ndepth_km = 7.5\nnorth_km = 1\nstrike = 10\ndip = 40\nrake = 80\nmw = 3\n"
    "length_km = 3\nwidth_km = 2\npatches = [3, 2]\n"
)
FIBRE = "[fibre]\npath_km = [[2, 3], [4, 6]]\ngauge_length_m = 10\nchannel_spacing_m = 25\n"


def run(folder, **changes):
    return seisbatch.open(seisbatch.run(write_job(folder, **changes)))


def model_in(folder):
    return seisbatch.read_model96(folder / "two.mod")


@pytest.fixture(scope="module")
def libraries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libraries")
    seisbatch.run(write_job(folder, **GRID), folder / "waves.h5")
    seisbatch.run(write_job(folder, **GRID, **STATIC), folder / "static.h5")
    return folder


def write_sum(folder, library, text):
    path = folder / "sum.toml"
    path.write_text(f'kind = "greens"\nmethod = "superposition"\nlibrary = "{library}"\n{text}')
    return path


@pytest.mark.parametrize("model", [OCEAN_TEXT, TI_TEXT])
def test_a_job_with_every_option_gives_what_the_function_does_on_any_ranks(tmp_path, model):
    options = {"strain": True, "source_waves": "up", "receiver_waves": ["P_up", "down"], "hankel_above_kr": 4}
    keys = {name: str(value).lower() if name == "strain" else repr(value) for name, value in options.items()}
    job = write_job(tmp_path, model, source_depths_km="[1, 9]", receiver_depths_km="[0.5, 2]", **keys)
    commands.seisbatch("run", job, "-n", 2)
    stored = seisbatch.open(job.with_suffix(".h5"))
    direct = seisbatch.greens_functions(model_in(tmp_path), stored.survey, **options)
    assert stored.functions == direct.functions
    assert len(stored.functions) == 45 + 6 * (model == OCEAN_TEXT)
    assert (stored.traces() == direct.traces()).all()
    ours, expected = (
        each.field(PointSource.explosion(1), [[10, 0, 2]], source_depth_km=1) for each in (stored, direct)
    )
    assert expected.stress.any()
    assert (ours.stress == expected.stress).all()


def test_only_what_is_new_needs_the_new_format(tmp_path):
    for version, changes in ((1, {}), (2, {"strain": "true"})):
        path = seisbatch.run(write_job(tmp_path, **changes), tmp_path / f"{version}.h5")
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == version


def test_a_result_of_format_2_opens(tmp_path):
    with h5py.File(commands.DATA / "greens_format_2.h5") as file:
        (tmp_path / "job.toml").write_text(file["provenance"].attrs["job"])
    (tmp_path / "two.mod").write_text(OCEAN_TEXT)
    old, new = (
        seisbatch.open(commands.DATA / "greens_format_2.h5"),
        seisbatch.open(seisbatch.run(tmp_path / "job.toml")),
    )
    assert old.functions == new.functions
    np.testing.assert_allclose(old.receiver_moduli, new.receiver_moduli)
    np.testing.assert_allclose(old.traces(), new.traces(), atol=1e-3 * abs(new.traces()).max())


def test_exports_hold_the_functions_that_exist_at_each_depth(tmp_path, caplog):
    library = run(
        tmp_path,
        model=OCEAN_TEXT,
        source_depths_km="[1, 9]",
        receiver_depths_km="[1.5, 2]",
        distances_km=10,
        strain="true",
    )
    for file_format in ("file96", "grn", "sac"):
        export(
            library,
            file_format,
            tmp_path / ("hspec96.grn" if file_format == "grn" else file_format),
            overwrite=False,
        )
    assert "no place for derivatives" in caplog.text
    assert len(list((tmp_path / "sac").iterdir())) == 7 + 6 + 51 + 45
    (tmp_path / "pulsed").write_text(commands.seisbatch("legacy", "hpulse96", "-p", cwd=tmp_path).stdout)
    written, pulsed = read_blocks(tmp_path / "file96"), read_blocks(tmp_path / "pulsed")
    assert [len(block.traces) for block in written] == [3, 2, 21, 15]
    for ours, expected in zip(pulsed, written, strict=True):
        for name, trace in expected.traces.items():
            np.testing.assert_allclose(ours.traces[name], trace, atol=1e-4 * abs(trace).max())
    assert [panel.get_title() for panel in plot(library, source_depth=1, receiver_depth=2).axes] == [
        "ZEX",
        "REX",
        "ZEX_dr",
    ]


def test_plane_waves(tmp_path):
    stored = run(tmp_path, **PLANE, start_s=-2, true_phase="true")
    settings = {"source_depths_km": [3, 9], "dt_s": 0.5, "npts": 64, "start_s": -2, "true_phase": True}
    direct = plane_wave_functions(model_in(tmp_path), slownesses_s_km=[0.05, 0.1, 0.2], **settings)
    assert (stored.traces() == direct.traces()).all()
    assert stored.spectra.dims[2].keys() == ["slownesses_s_km"]
    assert plot(stored).axes[0].get_ylabel() == "slowness (s/km)"
    with pytest.raises(seisbatch.InputError, match="not plane waves"):
        export(stored, "fk", tmp_path / "fk", overwrite=False)


def test_receiver_functions(tmp_path):
    slownesses = "{ start = 0.04, stop = 0.08, step = 0.002 }"
    stored = run(tmp_path, **RECEIVER | {"slownesses_s_km": slownesses}, wave='"S"', gaussian=0.7)
    direct = receiver_functions(
        model_in(tmp_path), stored.slownesses_s_km, dt_s=0.5, npts=64, wave="S", gaussian=0.7
    )
    np.testing.assert_allclose(stored.traces, direct.traces, atol=1e-12)
    export(stored, "sac", tmp_path / "sac", overwrite=False)
    (trace,) = obspy.read(tmp_path / "sac/S_0.060000.Rftn.sac")
    assert (trace.stats.sac.b, trace.stats.sac.user0, trace.stats.sac.user4) == pytest.approx((-5, 0.7, 0.06))
    np.testing.assert_allclose(trace.data, direct.to_obspy()[30].data, atol=1e-6)
    assert [panel.get_title() for panel in plot(stored).axes] == ["Rftn", "Z", "R"]


def test_statics(tmp_path):
    stored = run(tmp_path, **STATIC, functions='["ZEX", "REX"]')
    direct = static_functions(model_in(tmp_path), source_depths_km=[3, 9], distances_km=[10, 25, 40])
    assert (stored.offsets[()] == direct.offsets[..., 8:10]).all()
    export(stored, "csv", tmp_path / "offsets.csv", overwrite=False)
    table = np.genfromtxt(tmp_path / "offsets.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["REX"], direct.offsets[..., 9].ravel(), rtol=1e-7)
    assert len(plot(stored).axes[0].lines) == 2
    with pytest.raises(seisbatch.InputError, match="use --format csv"):
        export(stored, "sac", tmp_path / "sac", overwrite=False)


def test_faults_at_receivers_on_two_ranks(tmp_path, libraries):
    places = np.random.default_rng(0).uniform(-9, 9, (300, 2))
    np.savetxt(
        tmp_path / "places.csv", places[:, ::-1], delimiter=",", header="East (km),North (km)", comments=""
    )
    keys = 'receivers_km = "places.csv"\naxes = 30\nquantity = "displacement"\npulse = { duration_s = 4 }\n'
    job = write_sum(
        tmp_path, libraries / "waves.h5", keys + POINT + RECTANGLE + "rupture_km_s = 2\ndelay_s = 1\n"
    )
    commands.seisbatch("run", job, "-n", 2)
    stored = seisbatch.open(tmp_path / "sum.h5")
    fault = FiniteFault([PointSource((1e13, 0, 0, 2e13, 0, 0))], depth_km=7) + FiniteFault.rectangle(
        10,
        40,
        80,
        mw=3,
        length_km=3,
        width_km=2,
        depth_km=7.5,
        north_km=1,
        patches=(3, 2),
        rupture_km_s=2,
        delay_s=1,
    )
    library = seisbatch.open(libraries / "waves.h5").with_pulse(seisbatch.Pulse(duration_s=4), "displacement")
    direct = library.field(fault, places).in_axes(30)
    for name in ("motion", "stress", "rotation", "start_s"):
        expected = getattr(direct, name)
        np.testing.assert_allclose(getattr(stored, name), expected, atol=1e-9 * abs(expected).max())
    assert (stored.units, stored.dt_s) == ("m", 0.5)
    assert len(plot(stored, function=["exx", "Rz"]).axes) == 2


@pytest.mark.parametrize(
    ("library", "receivers"), [("waves", FIBRE), ("static", FIBRE), ("waves", ""), ("static", "")]
)
def test_records_are_exported_and_drawn(tmp_path, libraries, library, receivers):
    text = POINT + receivers if receivers else "receivers_km = [[3, 4], [5, 0]]\naxes = 90\n" + POINT
    stored = seisbatch.open(seisbatch.run(write_sum(tmp_path, libraries / f"{library}.h5", text)))
    name, source = "Eaa" if receivers else "Uy", PointSource((1e13, 0, 0, 2e13, 0, 0))
    opened = seisbatch.open(libraries / f"{library}.h5")
    if receivers:
        expected = opened.fibre_strain(
            source, [[2, 3], [4, 6]], gauge_length_m=10, channel_spacing_m=25, source_depth_km=7
        ).strain
    else:
        expected = -opened.field(source, [[3, 4], [5, 0]], source_depth_km=7).motion[:, 0]
    export(stored, "csv" if library == "static" else "sac", tmp_path / "out", overwrite=False)
    if library == "static":
        written = np.genfromtxt(tmp_path / "out", delimiter=",", names=True)[name if receivers else "Uy_m"]
    else:
        stream = obspy.read(tmp_path / f"out/*.{name}.sac").sort(["station"])
        assert stream[0].stats.sac.get("cmpaz") == (None if receivers else 180)
        written = np.array(stream)
    np.testing.assert_allclose(written, expected, atol=1e-6 * abs(expected).max())
    assert plot(stored).axes[0].has_data()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": TI_TEXT.replace("3.5 3.0", "3.5 5.9")}, "line 15: .* not positive definite: VPF is 5.9"),
        ({"model": TI_TEXT.replace("6.1 3.5", "3.1 3.5")}, "line 15: .* not positive definite: VPH is 3.1"),
        ({"model": TI_TEXT.replace("5.8 3.0", "5.8 0")}, "line 15: VSH is 3.5 km/s where VSV is 0"),
        ({"model": TI_TEXT, "method": '"wholespace"'}, "closed form is isotropic"),
        (
            {"model": OCEAN_TEXT, "source_depths_km": 1, "functions": '["ZSS"]'},
            "line 7: .* shear source .* in a fluid",
        ),
        ({"functions": '["PEX"]'}, "no receiver is in a fluid"),
        ({"source_waves": '"sideways"'}, "line 7: source_waves: .* list some of up, down"),
        ({"receiver_waves": 3}, "receiver_waves: 3 cannot be used"),
        ({"hankel_above_kr": 1}, "give 3 or more"),
        ({"hankel_above_kr": 6, "distances_km": "[0, 5]"}, "leave nothing at 0 km"),
        ({"gaussian": 2}, "the method wavenumber does not use this"),
        ({"method": '"static"'}, "dt_s: the method static does not use this"),
        (PLANE | {"slownesses_s_km": None}, "slownesses_s_km: this key is missing"),
        (PLANE | {"slownesses_s_km": -1}, "slownesses_s_km: -1 s/km is negative"),
        (RECEIVER | {"slownesses_s_km": 6}, "line 6: slownesses_s_km: P does not travel"),
        (RECEIVER | {"receiver_depths_km": "[0, 1]"}, "take one"),
    ],
)
def test_bad_jobs_are_refused_before_any_work(tmp_path, changes, message):
    with pytest.raises(seisbatch.InputError, match=message):
        seisbatch.run(write_job(tmp_path, **{"model": MODEL_TEXT} | changes))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.toml", "two.mod"]


@pytest.mark.parametrize(
    ("library", "text", "message"),
    [
        ("waves", POINT, "receivers_km: this key is missing"),
        ("waves", "receivers_km = [[30, 0]]\n" + POINT, "a distance of 30 km is needed"),
        ("waves", "receivers_km = [1, 2, 3, 4]\n" + POINT, "line 4: receivers_km: give rows"),
        ("waves", "axes = 3\n" + POINT + FIBRE, "a fibre has its own"),
        ("waves", POINT + "mw = 4\n" + FIBRE, "line 7: sources.mw: a tensor or a force is a whole source"),
        ("waves", POINT + RECTANGLE.replace("width_km = 2\n", "") + FIBRE, "source 2 lacks width_km"),
        ("waves", RECTANGLE + RECTANGLE.replace("h_km = 2", "h_km = -2") + FIBRE, "source 2: width_km: -2"),
        ("waves", RECTANGLE.replace("mw = 3", "mw = 3e15") + FIBRE, "mw"),
        ("waves", POINT + FIBRE.replace("= 10", "= 1e5"), "line 9: fibre.gauge_length_m"),
        ("waves", POINT + FIBRE.replace("= 25", "= 1e-6"), "the limit is"),
        ("static", "rate = true\n" + POINT + FIBRE, "the library is static"),
        ("static", POINT + "delay_s = 1\n" + FIBRE, "the library is static"),
    ],
)
def test_bad_sums_are_refused_before_any_work(tmp_path, libraries, library, text, message):
    with pytest.raises(seisbatch.InputError, match=message):
        seisbatch.run(write_sum(tmp_path, libraries / f"{library}.h5", text))
    assert [path.name for path in tmp_path.iterdir()] == ["sum.toml"]


@given(
    st.lists(st.tuples(*[st.integers(-9999, 9999)] * 3), min_size=1, max_size=4),
    st.sampled_from([" ", "\t", ", ", ";"]),
    st.sampled_from(["\n", "\r\n", "\n\n"]),
    st.permutations(range(3)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_places_read_alike_however_they_are_saved(tmp_path_factory, rows, gap, ending, order, encoding):
    lines = [gap.join(("North", "EAST_km", "depth")[i] for i in order)]
    lines += [gap.join(f"{row[i]}D-2" for i in order) for row in rows]
    path = tmp_path_factory.getbasetemp() / "places"
    path.write_bytes(ending.join(lines).encode(encoding))
    np.testing.assert_allclose(read_places(path), np.array(rows) / 100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat lon\n41 12\n", "line 1: .* not north, east and depth in km"),
        ("north_m,east_m\n41,12\n", "line 1: .* not north, east and depth in km"),
        ("1,2\n#N/A,3\n", "line 2: .* a spreadsheet's error"),
        ("1 2 3\n4 5\n", "line 2: .* add depth"),
    ],
)
def test_places_that_would_be_misread_are_refused(tmp_path, text, message):
    (tmp_path / "places").write_text(text)
    with pytest.raises(seisbatch.InputError, match=message):
        read_places(tmp_path / "places")
