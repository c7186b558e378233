"""The entry point: the only place that prints a failure and sets the exit status."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

from seisbatch.batch import signals
from seisbatch.batch.launch import connect_to_launcher, launched_rank, report_end, speaks_for_all
from seisbatch.errors import SeisbatchError, portable

log = logging.getLogger("seisbatch")


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    program = words[1] if len(words) > 1 and words[0] == "legacy" and not words[1].startswith("-") else None
    # Ranks are the parallelism, and a BLAS that starts no threads also loads sooner.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signals.install()
    connect_to_launcher()
    log.handlers = [_Handler(program)]
    log.setLevel(logging.DEBUG if os.environ.get("SEISBATCH_DEBUG") else logging.INFO)
    status = _guarded(program, words)
    signals.ignore()
    report_end(status)
    gc.freeze()  # Collecting every module's objects on the way out takes a tenth of a second.
    return status


def _guarded(program: str | None, words: Sequence[str]) -> int:
    try:
        if program:
            from seisbatch.legacy.programs import run_program

            run_program(program, words[2:])
        else:
            _run_command(words)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has had enough. Python would complain again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (SeisbatchError, OSError, MemoryError, KeyboardInterrupt) as error:
        failure = portable(error)
        if speaks_for_all():
            log.error("%s", failure)
        return failure.status
    return 0


def _run_command(words: Sequence[str]) -> None:
    from seisbatch.cli.parser import build_parser

    parser = build_parser()
    given = parser.parse_args(words)
    if given.command is None:
        parser.print_help()
    elif given.command in ("run", "doctor") or not launched_rank():
        given.action(given)


class _Handler(logging.Handler):
    """Plain lines. A legacy program's news goes to standard output, where scripts expect its log."""

    def __init__(self, program: str | None) -> None:
        super().__init__()
        self._program = program

    def emit(self, record: logging.LogRecord) -> None:
        text = self.format(record)
        if record.levelno >= logging.WARNING:
            severity = "warning" if record.levelno == logging.WARNING else "error"
            text = f"{self._program or 'seisbatch'}: {severity}: {text}"
        stream = sys.stdout if self._program and record.levelno < logging.WARNING else sys.stderr
        with suppress(OSError):  # A run outlives the reader of its log.
            stream.write(text + "\n")
            stream.flush()
