"""The manual's tables of keys and layouts are those that scripts/write-docs makes from the code."""

import shutil
from typing import Literal

import h5py
import pytest
from manual import UndocumentedError, pages
from manual.keys import keys_of
from manual.layouts import layout_table
from manual.samples import run_samples

from seisbatch.jobs.tomlfile import Table

OUTLINE = "- @kind: Its kind\n- x/: A group\n  - depths_km times_s [row]: Two\n      columns"


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    return pages.key_tables() | pages.layout_tables(run_samples(tmp_path_factory.mktemp("samples")))


def test_no_page_is_stale(tables):
    assert [page.name for page in pages.stale_pages(tables)] == [], "run scripts/write-docs"


def test_an_edited_table_is_noticed_and_restored(tables, tmp_path):
    page = shutil.copytree(pages.DOCS, tmp_path / "docs") / "modes.md"
    text = page.read_text()
    page.write_text(text.replace("| `lmin` | `0` |", "| `lmin` | `1` |"))
    assert pages.stale_pages(tables, page.parent)[page] == text
    page.write_text(text.replace("<!-- end -->", "", 1))
    with pytest.raises(UndocumentedError, match="modes keys"):
        pages.stale_pages(tables, page.parent)


def test_every_key_of_every_schema_is_in_a_table():
    def schemas(base):
        for schema in base.__subclasses__():
            if schema.__module__.startswith("seisbatch") and not schema.__name__.startswith("_"):
                yield from (schema, *schemas(schema))

    listed = [key for keys in pages.key_lists().values() for key in keys]
    for schema in schemas(Table):
        names = {key.name for key in listed if issubclass(key.schema, schema)}
        assert set(schema.__annotations__) <= names, schema


class Unexplained(Table):
    npts: int = 4


class TwoDefaults(Table):
    npts: int = 4
    """How many. Default: 8."""


class HiddenChoice(Table):
    top: Literal["free", "rigid"] | None = "free"
    """The boundary."""


@pytest.mark.parametrize(
    ("schema", "message"),
    [(Unexplained, "no meaning"), (TwoDefaults, "has the default `4`"), (HiddenChoice, 'may be "rigid"')],
)
def test_a_key_that_is_not_explained_is_refused(schema, message):
    with pytest.raises(UndocumentedError, match=message):
        keys_of(schema)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"x/times_s": [1, 2], "x/other": 1}, "/x/other of a toy result has no meaning"),
        ({"x/times_s": [[1], [2]]}, "mend the axes"),
        ({"x/times_s": [1, 2, 3]}, "mend the axes"),
        ({}, "no sample has /x/times_s"),
    ],
)
def test_a_file_that_differs_from_its_outline_is_refused(tmp_path, more, message):
    with h5py.File(tmp_path / "toy.h5", "w") as file:
        file.attrs["kind"] = "toy"
        file.update({"x/depths_km": [1, 2], **more})
    with pytest.raises(UndocumentedError, match=message):
        layout_table(OUTLINE, [tmp_path / "toy.h5"])
