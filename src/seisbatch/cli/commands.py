"""What each command does. Each imports only what it needs."""

import logging
import shlex
from argparse import Namespace

from seisbatch.cli.options import given_options
from seisbatch.errors import InputError
from seisbatch.jobs.kinds import example_files

_MOST_RANKS = 1024  # on one machine

log = logging.getLogger(__name__)


def init(given: Namespace) -> None:
    from seisbatch.files import replacing

    files = {given.folder / source.name: source.read_bytes() for source in example_files(given.kind)}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists already; move it, or name another folder after the kind")
    given.folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        with replacing(path) as draft:
            draft.write_bytes(content)
    job = shlex.quote(str(given.folder / f"{given.kind}.toml"))
    ranks = "" if given.kind == "tomography" else " -n 2"  # More ranks would need PETSc.
    print(f"wrote {', '.join(map(str, files))}\nnext: seisbatch run {job}{ranks}")


def check(given: Namespace) -> None:
    from seisbatch.batch.progress import format_seconds
    from seisbatch.batch.run import check_room
    from seisbatch.jobs.api import prepare
    from seisbatch.machine import format_bytes

    work = prepare(given.job, given.output)
    check_room(work)
    print(
        f"{given.job} is valid\n{work.summary}\n"
        f"tasks:  {len(work.costs)}\n"
        f"time:   roughly {format_seconds(work.costs.sum())} on one core; "
        f"the longest task {format_seconds(work.costs.max())}\n"
        f"memory: up to {format_bytes(work.memory_bytes)} a rank\n"
        f"disk:   up to {format_bytes(work.disk_bytes)}, with checkpoints\n"
        f"output: {work.output}{', which exists; a run needs --overwrite' * work.output.exists()}"
    )


def run(given: Namespace) -> None:
    if given.ranks is not None and not 1 <= given.ranks <= _MOST_RANKS:
        raise InputError(
            f"-n {given.ranks} cannot be used; give 1 to {_MOST_RANKS}, or use mpirun for a cluster"
        )
    from seisbatch.batch.launch import idle_slurm_tasks

    options = given_options(given, "output", "checkpoint_seconds")
    if given.ranks not in (None, 1):
        from seisbatch.batch.local import run_on_ranks

        flags = [
            f"--{name.replace('_', '-')}={value}"
            for name, value in (options | given_options(given, "shard")).items()
        ]
        flags += ["--overwrite"] * given.overwrite
        raise SystemExit(run_on_ranks(given.ranks, ["run", *flags, "--", str(given.job)]))
    from seisbatch.batch.shards import Shard
    from seisbatch.jobs.api import run_shard

    shard = None if given.shard is None else Shard.parse(given.shard)
    if shard is None and given.ranks is None and (idle := idle_slurm_tasks()):
        log.warning(
            "this run uses 1 of the %d tasks that SLURM has given; start it with srun or mpirun", idle + 1
        )
    run_shard(given.job, shard, overwrite=given.overwrite, **options)


def legacy(given: Namespace) -> None:
    """Without a program's name; `main` takes a line that has one straight to that program."""
    from seisbatch.legacy.programs import PROGRAMS, link_programs

    if given.program:
        raise InputError(f"put {given.program} straight after 'legacy', with no --link")
    if given.link is None:
        width = max(map(len, PROGRAMS)) + 2
        print("\n".join(f"{name:<{width}}{about}" for name, about in PROGRAMS.items()))
        return
    link_programs(given.link)
    folder = shlex.quote(str(given.link.resolve()))
    print(f'linked {len(PROGRAMS)} programs\nto use them: export PATH={folder}:"$PATH"')
