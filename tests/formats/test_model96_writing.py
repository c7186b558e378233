from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support.models import CRUST

from seisbatch import InputError, LayeredModel, read_model96
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS
from seisbatch.formats.model96 import parse_model96, write_model96
from seisbatch.formats.text import read_lines


@st.composite
def models(draw):
    """From films to mantles, with air, water and anisotropy, and with few digits or all."""
    count, digits = draw(st.integers(1, 6)), draw(st.sampled_from([2, 5, 17]))

    def column(low, high):
        values = draw(st.lists(st.floats(low, high), min_size=count, max_size=count))
        return np.array([float(f"{value:.{digits}g}") for value in values])

    thickness, vp, solid = column(1e-6, 1e6), column(1e-3, 1e5), column(0, 1) > 0.2
    thickness[: draw(st.integers(0, count - 1))] *= -1
    vs = solid * vp * column(0.01, 0.6)
    others = [column(0, 1e6), column(0, 1), column(-1, 1), column(0, 1), column(1e-3, 1e3), column(0.1, 1)]
    columns = dict(zip(COLUMNS, [thickness, vp, vs, column(1e-4, 20), *others], strict=True))
    model = LayeredModel(**columns, spherical=draw(st.booleans()))
    if draw(st.booleans()):
        faster = np.where(solid, column(1, 1.2), 1)
        return replace(model, vph=faster * vp, vsh=faster * vs, vpf=np.where(solid, 0.5, 1) * vp)
    return model


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("models") / "written.mod"


@given(models())
def test_a_model_comes_back_to_ten_digits_and_is_then_written_alike(path, model):
    write_model96(path, model, "title")
    back, first = read_model96(path), path.read_bytes()
    assert (back.spherical, back.isotropic) == (model.spherical, model.isotropic)
    for name in COLUMNS + TI_COLUMNS * (not model.isotropic):
        np.testing.assert_allclose(getattr(back, name), getattr(model, name), rtol=5e-10, atol=1e-300)
    write_model96(path, back, "title")
    assert path.read_text().split() == first.decode().split()


@given(st.text(st.characters(exclude_categories=["Cs"]), max_size=30))
@example("")
@example("ISOTROPIC")
@example("Transverse isotropic crust")
@example("# 1 2 3")
@example("two\nlines")
@example("null\0")
def test_any_title_stays_a_title(path, title):
    write_model96(path, CRUST, title)
    model, read = parse_model96(read_lines(path, "model file"), path)
    assert model.isotropic
    assert model.vs.tolist() == CRUST.vs.tolist()
    assert read == title.strip() or not title.isprintable()


def test_a_file_cut_anywhere_but_between_layers_is_refused(path):
    write_model96(path, CRUST.to_anisotropic())
    lines = path.read_text().splitlines()
    for count, line in enumerate(lines):
        path.write_text("\n".join([*lines[:count], line[: len(line.rstrip()) // 2]]))
        with pytest.raises(InputError, match=path.name):
            read_model96(path)
