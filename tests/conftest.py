import os

import pytest
from hypothesis import settings
from support.commands import seisbatch

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def legacy_path(tmp_path_factory):
    """An environment with the legacy programs on its path, in a folder whose name needs quoting."""
    folder = tmp_path_factory.mktemp("links") / "old $programs 'here'"
    seisbatch("legacy", "--link", folder)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
