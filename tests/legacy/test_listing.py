"""What holds for every registered program. That each link answers -h is in test_programs.py."""

import pytest
from support.commands import refused, seisbatch
from support.in_process import run_legacy

from seisbatch import InputError
from seisbatch.legacy import programs


def test_legacy_alone_gives_each_program_one_line():
    lines = seisbatch("legacy").stdout.splitlines()
    assert [tuple(line.split(maxsplit=1)) for line in lines] == list(programs.PROGRAMS.items())
    assert max(map(len, lines)) <= 100


def test_no_two_families_claim_a_name():
    assert sum(len(family.PROGRAMS) for family in programs._FAMILIES) == len(programs.PROGRAMS)


@pytest.mark.parametrize("program", programs.PROGRAMS)
def test_each_has_help_and_refuses_an_unknown_flag(program, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for flag in ("-h", "-?"):
        run_legacy(f"{program} {flag}")
        assert capsys.readouterr().out.startswith(f"usage: {program} ")
    with pytest.raises(InputError, match=f"'-junk'.*{program} -h"):
        run_legacy(f"{program} -junk")
    assert not list(tmp_path.iterdir())


def test_a_misspelt_name_gets_a_suggestion():
    assert "try shwmod96" in refused("legacy", "showmod96")
