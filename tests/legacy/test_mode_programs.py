"""minosy and its companions, from their own input files to the outputs of the real programs."""

import numpy as np
import pytest
from support.commands import SEISBATCH, execute, on_ranks, refused, seisbatch
from support.cps import relative_l2
from support.minos import assert_same_shapes, content, copy_case, read_catalogue, read_listing, read_records

from seisbatch import read_radial_model
from seisbatch.formats.ipg import read_ipg

YANNOS = dict(  # noqa: C408
    model="prem", listing="per_", prefix="fct_", code=0,
    precision="1e-10 1e-10 10.", band="0 1500 0.1 4. 3000",
    ranges=1, radii="5701000. 6371000.", force_fmin="F", cancel_gravity="F", no_startlevel="F", use_tref="T",
    check_modes="F", remedy="T", rescue="T", restart="F", search="F", keep="F",
    format="ipg", ray=1e-4, start=0,
)  # fmt: skip
NMS = dict(  # noqa: C408
    dt=20, npts=300, t0=1500, amplitude=1, band="0.5e-3\n1e-3\n3e-3\n3.5e-3",
    overtones="-1 -1", geocentric="T",
    rotate="T", spheroidal="fct_S", toroidal="fct_T",
)  # fmt: skip
SOURCE = "01 M012601A  1.04e+19 -0.43e+19 -0.61e+19  2.98e+19 -2.40e+19  0.43e+19  10.00  03.30 095.94 000.00"


def write_control(path, values, **changes):
    path.write_text("".join(f"# {name}\n{value}\n" for name, value in (values | changes).items()))


def run_case(name, folder, legacy_path):
    expected = copy_case(name, folder)
    execute(["sh", "-e", "commands.sh"], folder, env=legacy_path)
    return expected


def assert_same_listing(path, expected):
    ours, theirs = read_listing(path), read_listing(expected)
    assert list(ours) == list(theirs) != []
    for key, values in theirs.items():
        # Seven digits. The Slichter mode rests on gravity alone, which minosy splines and we integrate.
        assert np.allclose(ours[key][:3], values[:3], rtol=2e-5 if key == (1, "S", 1) else 1.1e-6, atol=0)
        assert np.allclose(ours[key][3:5], values[3:5], rtol=1e-3, atol=0)
    assert [len(line) for line in content(path).splitlines()[12:]] == [
        len(line) for line in content(expected).splitlines()[12:]
    ]


@pytest.fixture(scope="module")
def manual(tmp_path_factory, legacy_path):
    folder = tmp_path_factory.mktemp("manual")
    return folder, run_case("nms_manual", folder, legacy_path)


def test_the_manual_from_end_to_end(manual):
    folder, expected = manual
    ours, theirs = (
        np.genfromtxt(path, skip_header=3, delimiter=[8] + [9] * 8)
        for path in (folder / "prem", expected / "prem.gz")
    )
    assert np.allclose(ours, theirs, rtol=0, atol=[1.01] + [0.0101] * 8)  # the last digit
    listed = read_listing(folder / "per_premR") | read_listing(folder / "per_premT")
    assert {(f, n + (f == "T" and k == 1), k) for n, f, k in listed} == set(
        read_catalogue(expected / "catalogue.txt.gz")
    )
    traces = list(expected.glob("U*"))
    assert len(traces) == 33
    for path in traces:
        ours, theirs = np.loadtxt(folder / path.stem), np.loadtxt(path)
        assert relative_l2(ours[:, 1], theirs[:, 1]) < 0.01
        assert [row[:9] for row in content(folder / path.stem).splitlines()] == [
            row[:9] for row in content(path).splitlines()
        ]
        assert len(content(folder / path.stem)) == len(content(path))
    assert np.allclose(
        np.loadtxt(folder / "source.gnu"), np.loadtxt(expected / "source.gnu.gz"), rtol=0, atol=1e-8
    )


def test_two_sources(manual, tmp_path):
    expected = copy_case("nms_two_sources", tmp_path)
    for path in manual[0].glob("fct_*"):
        (tmp_path / path.name).symlink_to(path)
    execute(on_ranks(2, [*SEISBATCH, "legacy", "nms"]), tmp_path)
    traces = list(expected.glob("U*"))
    assert len(traces) == 12
    for path in traces:
        assert relative_l2(np.loadtxt(tmp_path / path.stem)[:, 1], np.loadtxt(path)[:, 1]) < 0.01


def test_options(tmp_path, legacy_path):
    expected = run_case("options", tmp_path, legacy_path)
    for name in ("slichter", "wg", "nmax", "fminS", "fminT", "notref"):
        assert_same_listing(tmp_path / f"per_{name}", expected / f"per_{name}.gz")
        assert (tmp_path / f"per_{name}.lost").read_text() == ""


def test_mars_keeps_its_gravest_modes(tmp_path):
    expected = copy_case("mars_like", tmp_path)
    seisbatch("legacy", "minosy", cwd=tmp_path)
    listed = read_listing(tmp_path / "per_marsS")
    for (family, n, order), values in read_catalogue(expected / "catalogue.txt.gz").items():
        assert family == "T" or listed[n, "S", order][1] == pytest.approx(values[0], rel=1.1e-6)


def test_binary_formats(tmp_path, legacy_path):
    expected = run_case("small_formats", tmp_path, legacy_path)
    for name, components in (("ipgS", 6), ("ipgT", 2), ("two", 6)):
        ours, theirs = (
            np.frombuffer(content(path), "<i4")
            for path in (tmp_path / f"fct_{name}.direct", expected / f"fct_{name}.direct.gz")
        )
        assert ours[:5].tolist() == theirs[:5].tolist()
        count, (ours, theirs) = theirs[4], (words.reshape(-1, theirs[0] // 4) for words in (ours, theirs))
        assert np.allclose(
            *(words[0, 5 : 5 + count].view("<f4") for words in (ours, theirs)), rtol=2e-7, atol=0
        )
        assert np.array_equal(ours[1:, :2], theirs[1:, :2])
        assert np.allclose(
            *(words[1:, 2:8].copy().view("<f8") for words in (ours, theirs)), rtol=1e-4, atol=0
        )
        together = min(components, 4)
        for pair in zip(ours[1:, 8:].view("<f4"), theirs[1:, 8:].view("<f4"), strict=True):
            assert_same_shapes(
                *(
                    np.vstack(
                        [v[: together * count].reshape(count, -1).T, v[together * count :].reshape(-1, count)]
                    )
                    for v in pair
                )
            )
        index, real = (
            np.loadtxt(path, usecols=range(6))
            for path in (tmp_path / f"fct_{name}.info", expected / f"fct_{name}.info.gz")
        )
        assert np.allclose(index, real, rtol=1e-4, atol=0)
    for name, head, kind in (("ucb", 32, "<f8"), ("olm", 40, "<f4")):
        for ours, theirs in zip(
            read_records(tmp_path / f"fct_{name}"), read_records(expected / f"fct_{name}.gz"), strict=True
        ):
            assert ours[:8] == theirs[:8]
            rows = 4 if name == "olm" else 6 if theirs[4] else 2
            # At the centre, minosy gives radial modes no slope.
            assert_same_shapes(
                *(np.frombuffer(record[head:], kind).reshape(rows, -1)[:, 1:] for record in (ours, theirs))
            )
    for name in ("000U002", "002V001", "000Up000", "000W002"):
        ours, theirs = np.loadtxt(tmp_path / name), np.loadtxt(expected / f"{name}.gz")
        assert np.allclose(ours[:, 0], theirs[:, 0], rtol=0, atol=1)
        assert_same_shapes(ours[None, :, 1], theirs[None, :, 1])


def test_stock_boule(tmp_path, legacy_path):
    expected = run_case("sphere", tmp_path, legacy_path)
    for name in ("freqR", "freqL", "fctS.info", "fctT.info"):
        ours, theirs = (
            np.loadtxt(path, usecols=range(3)) for path in (tmp_path / name, expected / f"{name}.gz")
        )
        assert np.allclose(ours, theirs, rtol=1e-8, atol=0)
    catalogue = read_ipg(tmp_path / "fctS")
    assert np.allclose(catalogue.radii_km, 6371 * np.arange(1, 601) / 600)
    ours, theirs = (
        read_ipg(tmp_path / prefix).mode("3S1").eigenfunctions["V"][-1] for prefix in ("fctS", "fct_sphereS")
    )
    assert ours == pytest.approx(theirs, rel=1e-5)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """A folder in which minosy and nms have run."""
    folder = tmp_path_factory.mktemp("small")
    seisbatch("legacy", "generate_prem", stdin="prem\n1\n1\n200\nF\n", cwd=folder)
    write_control(folder / "yannos.dat", YANNOS)
    write_control(folder / "nms.dat", NMS)
    write_control(folder / "sources.dat", {"count": 1, "stack": ".false.", "rows": SOURCE})
    write_control(
        folder / "receivers.dat", {"count": 2, "rows": "109C  32.889 -117.105\n_AAK  42.639  74.494"}
    )
    log = seisbatch("legacy", "minosy", cwd=folder).stdout
    assert "are not needed: eps1, eps2, force_fmin" in log
    assert "wgrav is in rad/s" in log
    seisbatch("legacy", "nms", cwd=folder)
    return folder


@pytest.fixture
def copy(small, tmp_path):
    for path in small.iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    return tmp_path


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("program", "ranks"), [("minosy", 2), ("yannos_MPI", 3)])
def test_ranks_write_the_same_files(small, copy, program, ranks):
    for path in (*copy.glob("per_*"), *copy.glob("fct_*")):
        path.unlink()
    assert f"on {ranks} ranks" in execute(on_ranks(ranks, [*SEISBATCH, "legacy", program]), copy).stdout
    assert files_of(copy) == files_of(small)


def test_a_minus_sign_counts_in_any_column(small, copy):
    write_control(
        copy / "receivers.dat", {"count": 2, "rows": "109C   32.889 -117.105\n_AAK   42.639 -285.506"}
    )
    seisbatch("legacy", "nms", cwd=copy)
    for name in ("UZ_109C", "UT__AAK"):
        assert relative_l2(np.loadtxt(copy / name)[:, 1], np.loadtxt(small / name)[:, 1]) < 1e-6


def test_stacking_adds_sources_and_turns_rotation_off(small, copy):
    write_control(copy / "sources.dat", {"count": 2, "stack": ".TRUE.", "rows": f"{SOURCE}\n{SOURCE}"})
    assert "Z, N and E" in seisbatch("legacy", "nms", cwd=copy).stderr
    assert (copy / "UE__AAK").exists()
    assert relative_l2(np.loadtxt(copy / "UZ_109C")[:, 1], 2 * np.loadtxt(small / "UZ_109C")[:, 1]) < 1e-6


def test_check_modes_leaves_out_the_flagged_modes(copy):
    write_control(copy / "yannos.dat", YANNOS, code=3, band="15 15 0.1 7 100", listing="all")
    seisbatch("legacy", "minosy", cwd=copy)
    rows = (copy / "all").read_text().splitlines()[17:]
    write_control(
        copy / "yannos.dat", YANNOS, code=3, band="15 15 0.1 7 100", listing="some", check_modes="T"
    )
    seisbatch("legacy", "minosy", cwd=copy)
    assert (copy / "some").read_text().splitlines()[17:] == [row for row in rows if row.endswith("F")] != rows
    assert len(read_ipg(copy / "fct_")) == sum(row.endswith("F") for row in rows)


@pytest.mark.parametrize("choice", [2, 3, 4, 5, 6, 7, 8, 9, 12, 13])
def test_every_generated_model_reads_back(tmp_path, choice):
    seisbatch("legacy", "generate_prem", stdin=f"'a deck'\n{choice}\n150\n.true.\n", cwd=tmp_path)
    model = read_radial_model(tmp_path / "a deck")
    assert abs(len(model) - 150) < 10
    assert set(model.q_mu) == {1e5}
    assert model.radius_km[model.core_knots[1]] == (3482 if choice == 8 else 3480)


@pytest.mark.parametrize(
    ("program", "changes", "message"),
    [
        ("minosy", {"code": 1}, "yannos.dat, line 8: the type code is 1"),
        ("minosy", {"band": "0 10 5 4 100"}, "line 12: fmin: 5"),
        ("minosy", {"band": "0 10 0.1 4e6 100"}, "the limit is"),
        ("minosy", {"radii": "6371000 0"}, "line 16: the radii"),
        ("minosy", {"rescue": "yes"}, "rescue is 'yes'; write T or F"),
        ("minosy", {"model": "absent"}, "does not exist"),
        ("minosy", {"code": 3, "listing": "prem"}, "names of their own"),
        ("nms", {"band": "1e-3\n2e-3\n5e-3\n6e-3"}, "nms.dat, line 13: the band reaches 6 mHz"),
        ("nms", {"toroidal": "fct_S"}, "two catalogues hold spheroidal"),
        ("nms", {"spheroidal": "absent"}, "absent.info"),
        ("nms", {"dt": 500}, "line 2: a step of 500 s"),
    ],
)
def test_bad_input_changes_no_file(copy, program, changes, message):
    name, values = ("yannos.dat", YANNOS) if program == "minosy" else ("nms.dat", NMS)
    write_control(copy / name, values, **changes)
    before = files_of(copy)
    assert message in refused("legacy", program, cwd=copy)
    assert files_of(copy) == before


def test_other_mistakes(copy):
    write_control(
        copy / "sources.dat", {"count": 1, "stack": "F", "rows": SOURCE.replace(" 10.00", "700.00")}
    )
    assert "depth of 700 km, and the catalogue has eigenfunctions at 0 to 670 km" in refused(
        "legacy", "nms", cwd=copy
    )
    assert "has n = 0 to" in refused("legacy", "get_fctp", stdin="fct_S\n1 99 2\n", cwd=copy)
    assert "holds no W" in refused("legacy", "get_fctp", stdin="fct_S\n3 0 2\n", cwd=copy)
    assert "Vs exceeds" in refused("legacy", "generate_prem", stdin="x\n10\n100\nF\n", cwd=copy)
    assert "standard input ends" in refused("legacy", "generate_prem", stdin="x\n1\n", cwd=copy)
    (copy / "fct_T.direct").write_bytes((copy / "fct_T.direct").read_bytes()[:-10])
    assert "cut short" in refused("legacy", "nms", cwd=copy)
