import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sections import SAMPLE_TEXT, TWO_ROWS, section_text

from seisbatch import InputError, LayeredModel
from seisbatch.earth.dipping import SectionModel
from seisbatch.formats.cseis96_dat import Code, Control, control_text, read_control
from seisbatch.formats.ray_lists import Receiver, read_denied, read_receivers, read_reverberations
from seisbatch.formats.section96 import read_section_model


def saved(folder, text):
    (folder / "file").write_bytes(text.encode())
    return folder / "file"


@pytest.mark.parametrize(
    "text",
    [
        section_text(),
        "\ufeff" + section_text().lower().replace("\n", "\r\n\r\n").replace(" 40 ", "\t4D1\t"),
        section_text("2\n2 3\n-10 0\n200 0 -10 40\n60 30\n200 45"),
        section_text(rows=TWO_ROWS.replace(" 0 0 1 1\n", "\n")),
    ],
)
def test_a_section_as_people_save_it(tmp_path, text):
    model = read_section_model(saved(tmp_path, text))
    assert model.interfaces_km[1].tolist() == [[-10, 40], [60, 30], [200, 45]]
    assert model.spans_km.tolist() == [[0, 45], [30, 54]]
    assert np.array(model.values_at(np.array(1), np.array(42.0))) == pytest.approx([7.5, 4.45, 3.35])


def test_level_models(tmp_path):
    assert isinstance(read_section_model(saved(tmp_path, SAMPLE_TEXT)), LayeredModel)
    head = SAMPLE_TEXT[: SAMPLE_TEXT.index("40 6.0")].replace("CONSTANT", "VARIABLE")
    assert read_section_model(saved(tmp_path, head + TWO_ROWS)).spans_km.tolist() == [[0, 40], [40, 48]]
    assert read_section_model(saved(tmp_path, head + TWO_ROWS.replace("\n0 ", "\n25 "))).base_km == 65


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 2 3", "2 2 4", r"line \d+: the corners of the interfaces take 12 numbers"),
        ("2 2 3", "2 2.5 3", "line 14: 2.5 cannot be among the counts"),
        ("2 2 3\n-10 0 200 0", "3 1 1 3\n0 0 0 1", "line 14: there are 3 interfaces and 2 layers"),
        ("200 45", "20 45", "line 16: interface 2 goes from x = 60 to 20"),
        ("60 30", "60 -3", "line 16: interfaces 1 and 2 cross"),
        ("60 30", "60 3O", "line 16: a value is '3O'"),
        ("0 8 4.7 3.4 0 0 0 0 1 1\n", "", "line 20: with VARIABLE VELOCITY each layer has two rows"),
        ("0 8 4.7", "0 4.7 8", "line 21: Vs 8 km/s is too high"),
        ("FLAT", "SPHERICAL", "line 5: a model with gradients or dips"),
        ("2-D", "3-D", "line 6: found '3-D'"),
    ],
)
def test_mistakes_are_found_by_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_section_model(saved(tmp_path, section_text().replace(old, new)))


@given(st.integers(0, len(section_text()) - 16))
def test_a_file_cut_short_is_refused_or_whole(tmp_path_factory, length):
    with pytest.raises(InputError):
        read_section_model(saved(tmp_path_factory.mktemp("cut"), section_text()[:length]))


@given(st.lists(st.floats(1, 1e5), min_size=1, max_size=20, unique_by=round), st.floats(1e-3, 1))
def test_the_control_file_loses_no_digits(tmp_path_factory, x, dt):
    corners = np.column_stack([sorted(x), 10 + np.sin(x)])
    model = SectionModel(
        LayeredModel([0, 0], [6, 8], [3.5, 4.7], 3, qs=123), interfaces_km=[[(0, 0)], corners]
    )
    codes = [Code(0, (1,)), Code(-1, (-1,) * 21)]
    text = control_text(Control(model, [Receiver(-x[0], dt, 64, 0.5, 0)], (1 / 3, 2.0), codes))
    read = read_control(saved(tmp_path_factory.mktemp("control"), text))
    np.testing.assert_allclose(read.model.interfaces_km[1][1:-1], corners, 1e-9)
    np.testing.assert_allclose([*read.model.tops.vs, *read.source_km], [3.5, 4.7, 1 / 3, 2], 1e-9)
    np.testing.assert_allclose(read.receivers, [(-x[0], dt, 64, 0.5, 0)], 1e-6)
    assert (read.codes, read.model.bottoms.qs.tolist()) == (codes, [123, 123])


def test_the_small_lists(tmp_path):
    assert read_denied(saved(tmp_path, "2\r\n\r\n4 ! the Moho\r\n0\r\n5")) == [2, 4]
    assert read_reverberations(saved(tmp_path, "layer most\n1, 4\n3\t0\n")) == {1: 4, 3: 0}
    assert read_receivers(saved(tmp_path, "X DT N T0 V\n-5 .1 100 0 6\n0 .2 64 1 0")) == [
        (-5, 0.1, 100, 0, 6),
        (0, 0.2, 64, 1, 0),
    ]
    with pytest.raises(InputError, match="line 2"):
        read_denied(saved(tmp_path, "2\n2.5\n"))
