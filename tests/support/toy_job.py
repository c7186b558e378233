"""A job with no seismology in it, to run the engine on real ranks: toy_job.py OUTPUT [key=value ...]"""

import logging
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np

from seisbatch.batch import signals
from seisbatch.batch.engine import run_work
from seisbatch.batch.launch import launched_rank
from seisbatch.batch.merge import merge_work
from seisbatch.batch.shards import Shard
from seisbatch.errors import SeisbatchError


class ToyWork:
    summary, memory_bytes, disk_bytes = "squares", 0, 0

    def __init__(self, output, settings):
        self.output, self.settings = output, settings
        self.fingerprint = f"{settings.get('offset', 0):016.0f}"
        self.costs = 1e-3 * np.arange(1.0, settings.get("tasks", 20) + 1)

    def compute(self, task):
        rank, setting = launched_rank() or 0, self.settings.get
        with self.output.with_name("computed").open("a") as stream:
            stream.write(f"{task} {rank}\n")
        if rank == setting("stuck_rank"):
            time.sleep(600)
        time.sleep(setting("slow_seconds") if rank == setting("slow_rank") else setting("seconds", 0))
        if task == setting("kill_at"):
            os.kill(os.getpid(), signal.SIGKILL)
        if task == setting("signal_at"):
            os.kill(os.getpid(), int(setting("signal")))
        if task == setting("stuck_at"):
            time.sleep(600)
        if task == setting("fail_at") or rank == setting("failing_rank"):
            raise ZeroDivisionError("a broken task")
        return {"square": np.array([task**2 + setting("offset", 0)]), "ballast": np.zeros(100)}

    def collect(self, results, draft, describe_run):
        if "fail_collecting" in self.settings:
            raise OSError(28, "full")
        squares = sorted((task, arrays["square"][0]) for task, arrays in results)
        draft.write_text(" ".join(f"{square:.0f}" for _, square in squares))


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    signals.install()
    settings = {key: float(value) for key, value in (word.split("=") for word in sys.argv[2:])}
    shard = Shard(int(settings["shard"]), int(settings["of"])) if "shard" in settings else None
    try:
        if "merge" in settings:
            merge_work(ToyWork(Path(sys.argv[1]), settings))
        else:
            run_work(
                lambda: ToyWork(Path(sys.argv[1]), settings),
                checkpoint_seconds=settings.get("checkpoint", 0),
                shard=shard,
            )
    except SeisbatchError as error:
        if not launched_rank():
            print(f"error: {error}", file=sys.stderr)
        sys.exit(error.status)
