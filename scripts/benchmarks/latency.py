"""On two ranks: how long rank 1 waits for a task, and how long an answer occupies rank 0."""

import json
import time
from pathlib import Path

import numpy as np

from seisbatch.batch import dispatch
from seisbatch.batch.progress import Progress
from seisbatch.batch.world import World

REQUESTS = 2000


def serve(world: World) -> None:
    count = 4 * REQUESTS
    costs = np.ones(count)
    progress = Progress(Path(), 2, costs, np.zeros(count, bool))
    dispatcher = dispatch.Dispatcher(world, costs, np.arange(count), progress, Path())
    dispatcher.leave((), None)
    # A hard case for the thread that answers: a collector that runs Python all the time.
    while dispatcher.others_remain(0):
        for _ in range(100_000):
            pass
    dispatcher.join()


def ask(world: World) -> None:
    remote, waits = dispatch.RemoteDispatcher(world), []
    for pause in np.random.default_rng(0).uniform(0, 2e-3, REQUESTS):
        time.sleep(pause)
        started = time.perf_counter()
        remote.take([])
        waits.append(time.perf_counter() - started)
    # Requests that queue up, as those of many ranks do, are answered without a pause.
    started = time.perf_counter()
    for _ in range(REQUESTS):
        remote._report([], False, None)
    for _ in range(REQUESTS):
        world.comm.recv(source=0)
    service = (time.perf_counter() - started) / REQUESTS
    remote.leave([], None)
    print(json.dumps({"latency_s": np.mean(waits), "service_s": service}))


if __name__ == "__main__":
    ranks = World()
    (ask if ranks.rank else serve)(ranks)
