import os
from functools import cache

import pytest
from hypothesis import settings
from support import faults
from support.commands import seisbatch

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def legacy_path(tmp_path_factory):
    """An environment with the legacy programs on its path, in a folder whose name needs quoting."""
    folder = tmp_path_factory.mktemp("links") / "old $programs 'here'"
    seisbatch("legacy", "--link", folder)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


@pytest.fixture(scope="session")
def serial_result(tmp_path_factory):
    """Gives the result of a kind's small job on one rank. The job and its inputs lie beside it."""

    @cache
    def of_kind(kind):
        job = faults.write_job(kind, tmp_path_factory.mktemp(kind))
        seisbatch("run", job)
        return job.with_suffix(".h5")

    return of_kind
