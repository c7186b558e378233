"""Tasks that compute nothing, so that their time is the engine's: tiny_tasks.py COUNT [SHARD | merge]"""

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from seisbatch.batch.engine import run_work
from seisbatch.batch.merge import merge_work
from seisbatch.batch.shards import Shard
from seisbatch.batch.work import Arrays, RunDescriber


class TinyWork:
    output, summary, fingerprint, memory_bytes, disk_bytes = Path("tiny.npy"), "tiny", "0" * 16, 0.0, 0.0

    def __init__(self, count: int) -> None:
        self.costs, self.provenance = np.full(count, 1e-5), dict[str, str]()

    def compute(self, task: int) -> Arrays:
        return {"number": np.array([task])}

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, _: RunDescriber) -> None:
        numbers = np.full(len(self.costs), -1)
        for task, arrays in results:
            numbers[task] = arrays["number"][0]
        with draft.open("wb") as stream:
            np.save(stream, numbers)


if __name__ == "__main__":
    count, *mode = sys.argv[1:]
    if mode == ["merge"]:
        merge_work(TinyWork(int(count)), overwrite=True)
    else:
        run_work(lambda: TinyWork(int(count)), overwrite=True, shard=Shard.parse(mode[0]) if mode else None)
