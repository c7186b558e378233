"""srotate96: the SAC files of a strain program, from axes r, φ and z to x, y and z."""

from pathlib import Path

import numpy as np

from seisbatch.errors import InputError
from seisbatch.files import filling
from seisbatch.formats.sac import SacFile, read_sac
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.fields import UPPER_TRIANGLE, horizontal_axes

FLAGS = (
    Flag("-AZ", "degrees clockwise from x to r; the azimuth, if x is to be north (required)", float),
    Flag("-FILE", "the files' name without its ending, such as 000300_0080_0005 (required)", str),
    Flag("-U -u", "turn Ur, Ut and Uz into NAME_Ux, _Uy and _Uz"),
    Flag("-STRAIN", "turn Err ... Ezz into NAME_Exx ..."),
    Flag("-STRESS", "turn Srr ... Szz into NAME_Sxx ..."),
    Flag("-ROTATE", "turn Wrf, Wrz and Wfz into NAME_Wxy, _Wxz and _Wyz"),
)

_TENSORS = {"-STRAIN": "E", "-STRESS": "S", "-ROTATE": "W"}


def main(options: Options) -> None:
    angle, stem = options.required("-AZ", "the angle"), options.required("-FILE", "the name")
    if options.last("-U", *_TENSORS) is None:
        raise InputError("nothing is chosen; give -U, -STRAIN, -STRESS or -ROTATE")
    turned = _vector(stem, angle) if "-U" in options else {}
    for flag, letter in _TENSORS.items():
        if flag in options:
            turned |= _tensor(stem, letter, angle)
    with filling(Path(), overwrite=True) as draft:
        for name, content in turned.items():
            (draft / f"{Path(stem).name}_{name}").write_bytes(content)


def _vector(stem: str, angle: float) -> dict[str, bytes]:
    files = _read(stem, ["Ur", "Ut", "Uz"])
    x, y, z = horizontal_axes(-angle) @ [file.samples for file in files]
    radial = files[0].number("cmpaz")
    return {
        "Ux": files[0].rewritten(x, kcmpnm="Ux", cmpaz=(radial - angle) % 360),
        "Uy": files[1].rewritten(y, kcmpnm="Uy", cmpaz=(radial - angle + 90) % 360),
        "Uz": files[2].rewritten(z),
    }


def _tensor(stem: str, letter: str, angle: float) -> dict[str, bytes]:
    mirror = -1 if letter == "W" else 1
    places = [(i, j) for i, j in UPPER_TRIANGLE if mirror > 0 or i != j]
    files = _read(stem, [letter + "rfz"[i] + "rfz"[j] for i, j in places])
    tensor, turn = np.zeros((3, 3, len(files[0].samples))), horizontal_axes(-angle)
    for (i, j), file in zip(places, files, strict=True):
        tensor[j, i], tensor[i, j] = mirror * file.samples, file.samples
    tensor = np.einsum("ia,jb,abt->ijt", turn, turn, tensor)
    names = {letter + "xyz"[i] + "xyz"[j]: (i, j) for i, j in places}
    return {name: files[0].rewritten(tensor[place], kcmpnm=name) for name, place in names.items()}


def _read(stem: str, endings: list[str]) -> list[SacFile]:
    files = [read_sac(Path(f"{stem}.{ending}")) for ending in endings]
    windows = [(len(file.samples), file.number("delta"), file.number("b")) for file in files]
    for ending, window in zip(endings, windows, strict=True):
        if not np.allclose(window, windows[0], rtol=1e-6, atol=0, equal_nan=True):
            raise InputError(
                f"{stem}.{ending} has another window than {stem}.{endings[0]}; make them in one run"
            )
    return files
