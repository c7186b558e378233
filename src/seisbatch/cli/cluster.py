"""The commands that spread a job over a scheduler's queue, gather it, and watch it."""

import shlex
from argparse import Namespace
from pathlib import Path

from seisbatch.cli.options import given_options
from seisbatch.errors import InputError


def submit(given: Namespace) -> None:
    from seisbatch.batch.results import is_result_of
    from seisbatch.batch.shards import MOST_SHARDS
    from seisbatch.batch.slurm.queue import slurm_folder
    from seisbatch.batch.slurm.submit import Submission, after
    from seisbatch.jobs import api
    from seisbatch.jobs.jobfile import JobFile
    from seisbatch.jobs.slurm import request_for

    if given.array is not None and not 1 <= given.array <= MOST_SHARDS:
        raise InputError(f"--array {given.array} cannot be used; give 1 to {MOST_SHARDS:,} elements")
    run_flags = []
    if given.checkpoint_seconds is not None:
        api.check_interval(given.checkpoint_seconds)
        run_flags.append(f"--checkpoint-seconds={given.checkpoint_seconds}")
    names = ("ranks", "partition", "account", "time", "memory")
    flags = given_options(given, *names)
    request = request_for(JobFile(given.job), given.profile, flags)
    work = api.prepare(given.job, given.output, overwrite=given.overwrite, ranks=request.ranks)
    if not given.overwrite and is_result_of(work):
        print(f"{work.output} is finished already, so nothing is submitted; --overwrite computes it again")
        return
    submission = Submission(work, given.job, request, given.array or 0, given.overwrite, run_flags)
    if given.dry_run:
        scripts = submission.scripts()
        for role, text in scripts.items():
            options = after("ARRAY_ID") if role == "merge" and "array" in scripts else []
            print(f"{text}# submit with: {' '.join(['sbatch', *options, f'{role}.sbatch'])}\n")
        return
    jobs = ", ".join(f"{role} {number}" for role, number in submission.submit().items())
    print(f"submitted {jobs}; scripts and logs are in {slurm_folder(work.output)}")
    print(f"next: seisbatch status {shlex.quote(str(work.output))}")


def merge(given: Namespace) -> None:
    import h5py

    from seisbatch.batch.folder import latest_plan
    from seisbatch.batch.merge import merge_work
    from seisbatch.jobs.api import prepare

    job, output = given.job, given.output
    if (plan := latest_plan(job)) is not None and plan.job:
        if output not in (None, job):
            raise InputError(f"{job} is the output that its shards were run for; leave out --output")
        job, output = Path(plan.job), job
    elif h5py.is_hdf5(job):
        raise InputError(f"{job} is a finished result, and no shards wait to be merged into it")
    merge_work(prepare(job, output, overwrite=given.overwrite), overwrite=given.overwrite)


def status(given: Namespace) -> None:
    from seisbatch.batch.status import describe_status

    output = given.result
    if output.suffix.lower() == ".toml" and output.is_file():
        from seisbatch.jobs.jobfile import JobFile

        job = JobFile(output)
        output = job.output(job.output_key, None)
    print(describe_status(output))
