"""Make a job's result from the tasks that its shards have saved."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack

from threadpoolctl import threadpool_limits

from seisbatch.batch import folder, signals
from seisbatch.batch.engine import clear_if_finished
from seisbatch.batch.parts import DamagedPartError, PartReader
from seisbatch.batch.progress import Progress, counted
from seisbatch.batch.results import is_result_of
from seisbatch.batch.run import Run, refuse_shards_of_steps
from seisbatch.batch.shards import describe_shards, shard_of_tasks
from seisbatch.batch.work import Arrays, CollectsInOrder, Work
from seisbatch.errors import InputError, SeisbatchError
from seisbatch.files import refuse_existing

log = logging.getLogger(__name__)


def merge_work(work: Work, *, overwrite: bool = False) -> None:
    """Every task must be there. One that was saved twice is taken once."""
    refuse_shards_of_steps(work, "use: seisbatch run")
    if not overwrite and clear_if_finished(work):
        return
    if not folder.parts_folder(work.output).is_dir():
        if is_result_of(work):
            log.info("%s is finished already", work.output)
            return
        refuse_existing(work.output, overwrite)
        raise InputError(f"no shard of {work.output} has run; give the --output that they had, or run them")
    with signals.held(), ExitStack() as held, threadpool_limits(1):
        run = Run(work, held, folder.MERGE, 1, overwrite, "")
        if not run.saved.all():
            raise _incomplete(run)
        log.info("merging %s", counted(len(run.saved), "task"))
        held.callback(Progress(run.drafts, 1, work.costs, run.saved, quiet=True).close)
        reader = PartReader(run.parts, run.share)
        try:
            run.publish(reader.in_order() if isinstance(work, CollectsInOrder) else _all_of(reader, run))
        except DamagedPartError as damaged:
            log.warning("%s", damaged)
            raise _incomplete(run) from None


def _all_of(reader: PartReader, run: Run) -> Iterator[tuple[int, Arrays]]:
    yield from reader.read(run.parts.paths())
    reader.require_all()


def _incomplete(run: Run) -> SeisbatchError:
    """Checks every part, so that one more round of shards is enough."""
    work, missing = run.work, ~run.parts.saved(verify=run.share)
    plan = folder.latest_plan(work.output)
    problem = f"{missing.sum():,} of the {len(missing):,} tasks of {work.output} are missing"
    if run.parts.has_stale():
        problem += ", since the inputs have changed while or after the shards ran"
    if plan is not None and plan.shards:
        where = describe_shards(shard_of_tasks(work.costs, plan.shards)[missing], plan.shards)
        return SeisbatchError(f"{problem}; run {where} and merge again, or finish with: seisbatch run")
    return SeisbatchError(f"{problem}; compute them with: seisbatch run")
