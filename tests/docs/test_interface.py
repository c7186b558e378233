"""The public interface is what docs/python.md lists, and calls that were written against it keep working."""

import dataclasses
import inspect
import re

import pytest
from support.commands import ROOT

import seisbatch

PAGE = (ROOT / "docs/python.md").read_text().partition("## The public interface")[2]
ROWS = [line.split(" | ", 1) for line in PAGE.splitlines() if line.startswith("| `")]
PUBLIC = {
    name: getattr(module, name)
    for module in (seisbatch, seisbatch.tools, seisbatch.results)
    for name in module.__all__
}
PROMISED = dict(line.split(": ") for line in (ROOT / "tests/data/signatures.txt").read_text().splitlines())


def test_the_page_lists_every_public_name_and_no_other():
    assert sorted(name for names, _ in ROWS for name in re.findall(r"`(\w+)", names)) == sorted(PUBLIC)
    assert all(each.__doc__ for each in PUBLIC.values())


def test_results_have_the_members_that_the_page_lists():
    for names, about in ROWS:
        if (name := names.strip("|` ")) in seisbatch.results.__all__ and dataclasses.is_dataclass(
            PUBLIC[name]
        ):
            members = {*dir(PUBLIC[name]), *(field.name for field in dataclasses.fields(PUBLIC[name]))}
            assert set(re.findall(r"`([a-z]\w*)[`(]", about)) <= members, name


def test_all_that_users_call_has_its_signature_on_record():
    called = {*seisbatch.__all__, *seisbatch.tools.__all__} - {"InputError", "SeisbatchError", "Section"}
    assert called <= set(PROMISED)


@pytest.mark.parametrize("name", PROMISED)
def test_a_promised_call_still_binds(name):
    """A record has the arguments that go by place, then * and those that go by name. = marks a default."""
    first, _, member = name.partition(".")
    signature = inspect.signature(getattr(PUBLIC[first], member) if member else PUBLIC[first])
    by_place, _, by_name = (part.split() for part in PROMISED[name].partition("*"))
    assert list(signature.parameters)[: len(by_place)] == [word.rstrip("=") for word in by_place]
    signature.bind(*by_place, **{word.rstrip("="): None for word in by_name})
    signature.bind(**{word: None for word in by_place + by_name if not word.endswith("=")})
