"""The seisbatch command, with a mishap in the work of any kind: sabotage.py MISHAP ARGUMENTS...

stop    the third task that a rank starts fails
rank    the first task of rank 1 fails, and rank 0 is slow enough to leave it one
fill    the output's disk fills up as the second task starts
finish  it fills up as the result is being written
slow    every task takes another half second while there is a file named slow beside the output
signal  SIGTERM comes while PETSc has called back for a product
memory  rank 1 runs out of memory there
"""

import signal
import sys
import time
from contextlib import suppress
from functools import partial, partialmethod
from itertools import count

from seisbatch.batch.launch import launched_rank
from seisbatch.batch.run import Run
from seisbatch.batch.world import World
from seisbatch.cli.main import main

MISHAP = sys.argv[1]
from_root, publish, started = World.from_root, Run.publish, count(1)


def fill(output):
    with output.with_name("filler").open("ab", 0) as stream, suppress(OSError):
        while True:
            stream.write(bytes(4096))


def tampered(world, action):
    """Every rank gets the work from rank 0, and spoils its own copy."""
    value = from_root(world, action)
    if isinstance(value, tuple) and hasattr(work := value[0], "compute"):
        work.compute = partial(with_mishap, work.output, work.compute)
    return value


def with_mishap(output, compute, task):
    number = next(started)
    if (MISHAP, number) == ("stop", 3) or (MISHAP, launched_rank()) == ("rank", 1):
        raise ZeroDivisionError("a broken task")
    if (MISHAP, number) == ("fill", 2):
        fill(output)
    if MISHAP == "rank" or (MISHAP == "slow" and output.with_name("slow").exists()):
        time.sleep(0.5)
    return compute(task)


def publish_on_a_full_disk(self, results):
    results = list(results)

    def filling():
        fill(self.work.output)
        yield from results

    publish(self, filling())


def product_with_mishap(product, *arguments):
    if MISHAP == "signal":
        signal.raise_signal(signal.SIGTERM)
    elif launched_rank() == 1:
        raise MemoryError
    product(*arguments)


World.from_root = tampered
if MISHAP in ("signal", "memory"):
    from seisbatch.tomography.petsc import _Operator

    _Operator.mult = partialmethod(partial(product_with_mishap, _Operator.mult))
if MISHAP == "finish":
    Run.publish = publish_on_a_full_disk
sys.exit(main(sys.argv[2:]))
