import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support.commands import shared
from support.models import HEADER, MODEL_TEXT

from seisbatch import InputError, read_model96
from seisbatch.earth.layered import COLUMNS
from seisbatch.formats import text as text_module
from seisbatch.formats.lists import read_column, read_distance_file, read_pulse_file

HABITS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: (text + "# modèle\n").encode("latin-1"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "indented": lambda text: text.replace("\n", "  \n   ").encode(),
    "lower case": lambda text: text.lower().encode(),
    "double spaced": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
    "D exponents": lambda text: re.sub(r"(?<![.\w])(\d\.\d+)", r"\1D+00", text).encode(),
    "commas": lambda text: re.sub(r"(?<=\d) (?=[-\d])", ",", text).encode(),
    "semicolons": lambda text: re.sub(r"(?<=\d)\.", ",", re.sub(r"(?<=\d) (?=[-\d])", ";", text)).encode(),
}


def saved(folder, content):
    path = folder / "input"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def table(model):
    return np.array([getattr(model, name) for name in COLUMNS]).T.tolist()


CLEAN = [[4.5, 4.8, 2.7, 2.4, 200, 100, 0, 0, 1, 1], [0, 6.3, 3.6, 2.8, 0.002, 0.004, 0, 0, 1, 1]]


@pytest.mark.parametrize("habit", HABITS)
def test_files_as_people_save_them(tmp_path, habit):
    assert table(read_model96(saved(tmp_path, HABITS[habit](MODEL_TEXT)))) == CLEAN
    distances = read_distance_file(
        saved(tmp_path, HABITS[habit]("DIST DT N T0 V\n-1.5 0.5 100 -1 6\n7 0.25 64 2 0\n"))
    )
    assert [np.asarray(column).tolist() for column in distances] == [[1.5, 7], [-1, 2], [6, 0], 0.25, 128]
    assert read_pulse_file(saved(tmp_path, HABITS[habit]("3 0.5\n0.5 1.0\n0.5 0\n")), 0.5) == (0.5, 1, 0.5)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Two layers", ""),
        ("Two layers", "Isotropic crust, 2 layers"),
        ("Two layers", "# 1 2 3"),
        ("LINE08\nLINE09\nLINE10\nLINE11", "\n\n\n"),
        ("LINE08\nLINE09\nLINE10\nLINE11\n", ""),
        ("LINE09", "1 2 3 4 5 6 7 8 9 10"),
        (HEADER.splitlines(keepends=True)[-1], ""),
        ("100 0 0 1 1", "100 2*0 2*1 sediment"),
    ],
)
def test_free_text_neither_hides_a_layer_nor_becomes_one(tmp_path, old, new):
    assert table(read_model96(saved(tmp_path, MODEL_TEXT.replace(old, new)))) == CLEAN


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 6.3", "-2 6.3", "line 14: the thickness -2 km is negative below the surface"),
        ("4.8 2.7", "2.7 4.8", "line 13: Vs 4.8 km/s is too high for Vp 2.7 km/s"),
        ("3.6", "NaN", "line 14: VS is 'NaN'"),
        ("3.6", "1e999", "line 14: VS is '1e999'"),
        ("4.5", "4.S", "line 13: H is '4.S'"),
        ("2.4 ", "0 ", "line 13: the density is 0"),
        ("0.004 0 0 1 1", "0.004 0 0", "line 14: .* has 8 of the 10 values needed; add FREFP FREFS"),
        ("4.5 4.8 2.7", "4,5 4,8 2,7", "line 13: .* decimal commas"),
        ("1-D\n", "", "line 6: found 'CONSTANT VELOCITY' where the header must say 1-D"),
        ("CONSTANT", "VARIABLE", "line 7: found 'VARIABLE VELOCITY'"),
        ("MODEL.01", "4 6 3", "line 1: a model96 file starts with MODEL.01"),
        ("\n0 6.3", "\nthe mantle\n0 6.3", "line 14: H is 'the'"),
        (MODEL_TEXT, HEADER, "there are no layers"),
        (MODEL_TEXT, "", "empty"),
        ("Two", "\0\0", "binary"),
    ],
)
def test_bad_models_are_refused_by_line_and_value(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read_model96(saved(tmp_path, MODEL_TEXT.replace(old, new)))


@pytest.mark.parametrize("content", ["2 5 8\n", "2,5\n", "1\nnan\n", "l0\n5\n", "depth\n"])
def test_no_depth_is_silently_lost(tmp_path, content):
    with pytest.raises(InputError):
        read_column(saved(tmp_path, content), "depth")


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text_module, "MAX_TEXT_BYTES", 50)
    with pytest.raises(InputError, match="too much for a model file"):
        read_model96(saved(tmp_path, MODEL_TEXT))


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(0, len(MODEL_TEXT)),
    st.integers(0, 12),
    st.binary(max_size=6) | st.text("-.,;*e019 \n").map(str.encode),
)
def test_damage_gives_a_valid_model_or_a_message(tmp_path, position, cut, insert):
    raw = MODEL_TEXT.encode()
    path = saved(tmp_path, raw[:position] + insert + raw[position + cut :])
    try:
        model = read_model96(path)
    except InputError as error:
        outcome = str(error).startswith(str(path))
    else:
        outcome = np.isfinite(table(model)).all() and (model.vs < model.vp).all()
    assert outcome


def test_real_models():
    folder = shared("reference", "models")
    rows = re.findall(r"^\| (\S+) \| \S+ \| (\d+) \|", (folder / "README.md").read_text(), re.MULTILINE)
    assert len(rows) == len(list(folder.iterdir())) - 1
    for name, layers in rows:
        model, lines = read_model96(folder / name), (folder / name).read_text().splitlines()
        numbers = np.array(" ".join(lines[12 if model.isotropic else 13 :]).split(), float).reshape(
            int(layers), -1
        )
        assert (np.array(table(model))[:, :8] == numbers[:, :8]).all(), name
        assert model.spherical == lines[4].startswith("SPH")
    assert read_model96(folder / "modl.out").interfaces_km[:4].tolist() == [-10, -9, 0, 10]
    anisotropic = read_model96(folder / "ti.2.mod.txt")
    assert (anisotropic.vph[0], anisotropic.vpf[-1], anisotropic.fref_s_hz[0]) == (5.63, 4.7833, 1)
