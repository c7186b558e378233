"""The mark # in tables."""

import pytest

from seisbatch import InputError
from seisbatch.formats.tables import find_table, first_lines


def depths(path, text):
    path.write_text(text)
    table = find_table(first_lines(path, "table"), "table", {"depth": ["depth"]}, ["depth"])
    return [value for rows in table.chunks() for value in rows.numbers("depth")]


@pytest.mark.parametrize("mark", "\t,; ")
def test_a_lone_mark_before_the_titles_shifts_no_column(tmp_path, mark):
    assert depths(tmp_path / "t", "# depth speed\n# 0 0\n\n5 6\n".replace(" ", mark)) == [5]


@pytest.mark.parametrize("mark", "\t,;")
def test_the_mark_may_head_a_column_of_row_numbers(tmp_path, mark):
    assert depths(tmp_path / "t", "# depth speed\n1 5 6\n".replace(" ", mark)) == [5]


@pytest.mark.parametrize("cell", ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?"])
def test_a_failed_cell_is_no_comment(tmp_path, cell):
    with pytest.raises(InputError, match="3"):
        depths(tmp_path / "t", f"depth,speed\n1,5\n{cell},6\n")
