import os
import re
from pathlib import Path

import pytest
from support.commands import DATA, execute
from support.in_process import run_legacy
from support.models import MODEL_TEXT, TI_TEXT

from seisbatch.formats.plt import Picture, pictures_in, plt_bytes


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("two.mod").write_text(MODEL_TEXT)
    Path("ti.mod").write_text(TI_TEXT)


def test_a_script_that_goes_on_to_calplot_is_told_where_each_pdf_is(legacy_path):
    script = """
    tshwmod96 -X0 1.0 -XLEN 2.5 -VMIN 5.0 -VMAX 9.0 -ZMIN 0 -ZMAX 50. -P -K -1 ti.mod two.mod
    mv SHWMOD96.PLT mp; cp SHWMOD96.pdf p
    tshwmod96 -X0 3.5 -XLEN 2.5 -S -K -1 ti.mod two.mod
    reframe -N1 -O -XL3500 < SHWMOD96.PLT > ms
    plotxvig < ms
    cat mp ms | plotnps -F7 -W10 -EPS -K > both.eps
    """
    reframed, viewed, printed = execute(["sh", "-ec", script], env=legacy_path).stderr.splitlines()
    assert "is in SHWMOD96.pdf" in reframed
    assert "is in SHWMOD96.pdf" in viewed
    kept = re.findall(r"SHWMOD96-\w+\.pdf", printed)
    assert [Path(name).read_bytes() for name in kept] == [Path(n).read_bytes() for n in ("p", "SHWMOD96.pdf")]
    assert kept[0] in Path("both.eps").read_text()
    assert Path("SHWMOD96.png").read_bytes().startswith(b"\x89PNG")


def test_calplots_own_pictures_go_to_the_real_program(legacy_path, tmp_path):
    real = tmp_path / "cps" / "plotnps"
    real.parent.mkdir()
    real.write_text('#!/bin/sh\necho "$@"; cat; exit 3\n')
    real.chmod(0o755)
    links, rest = legacy_path["PATH"].split(os.pathsep, 1)
    path = {"PATH": os.pathsep.join([links, str(real.parent), rest])}
    done = execute(["plotnps", "-F7", "-EPS"], stdin="from gsac", env=path, check=False)
    assert (done.returncode, done.stdout) == (3, "-F7 -EPS\nfrom gsac")


def test_a_stored_plt_is_read_even_when_joined_to_one_of_calplots(caplog):
    stored = (DATA / "picture_format_1.PLT").read_bytes()
    (picture,) = pictures_in(stored)
    assert plt_bytes(picture) == stored
    other = Picture("OTHER", b"%PDF\n")
    assert pictures_in(b"\x01\x02" + stored + plt_bytes(other) + stored[:-5]) == [picture, other]
    run_legacy("plotxvig", b"\x01\x02" + stored)
    assert "left out" in caplog.text
    assert next(Path().glob("SAMPLE-*.pdf")).read_bytes() == picture.pdf
