"""The text of sbatch scripts. Whatever a user has named stays one word of one line."""

import os
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from seisbatch.batch.launch import STOPPED_VARIABLE
from seisbatch.errors import StoppedError

_MOST_WARNING_S = 120


@dataclass(frozen=True)
class Request:
    """What a script asks of SLURM, and how it starts its ranks.

    No text but `setup` has control characters.
    """

    name: str
    ranks: int = 1
    partition: str | None = None
    account: str | None = None
    time_s: int | None = None
    memory: str | None = None
    """For each rank, as SLURM writes it."""
    options: Sequence[str] = ()
    """More of sbatch's options, each as --name or --name=value."""
    modules: Sequence[str] = ()
    setup: str = ""
    """Shell code."""
    launcher: Sequence[str] = ("srun",)
    warning_s: int | None = None
    requeues: int = 20


def word(text: str | os.PathLike[str]) -> str:
    """Quoted for bash. Line ends are spelt out, since sbatch refuses a CR and scans lines for directives."""
    text = os.fspath(text)
    if text.isprintable():
        return shlex.quote(text)
    spelt = (
        chr(byte) if 32 <= byte < 127 and byte not in b"\\'" else f"\\x{byte:02x}"
        for byte in os.fsencode(text)
    )
    return f"$'{''.join(spelt)}'"


def script(request: Request, command: str, log: str, directives: Sequence[str] = ()) -> str:
    """Runs `command`, which is shell code, under the launcher, and requeues itself when it is stopped."""
    warning_s = request.warning_s or min(_MOST_WARNING_S, (request.time_s or 10**6) // 4) or 1
    wanted = {
        "job-name": request.name,
        "ntasks": request.ranks,
        "partition": request.partition,
        "account": request.account,
        "time": None if request.time_s is None else _clock(request.time_s),
        "mem-per-cpu": request.memory,
        "output": log,
    }
    options = [f"--{name}={value}" for name, value in wanted.items() if value is not None]
    options += [
        *directives,
        "--open-mode=append",
        "--requeue",
        f"--signal=B:USR1@{warning_s}",
        *request.options,
    ]
    preparation = [f"module load {' '.join(map(word, request.modules))} || exit"] * bool(request.modules)
    preparation += request.setup.replace("\r", "").strip().splitlines()
    launcher = "".join(f"{word(part.replace('{ranks}', str(request.ranks)))} " for part in request.launcher)
    sections = (
        # `module` is a shell function, which a login shell defines.
        ["#!/bin/bash" + " -l" * bool(request.modules), *map(_directive, options)],
        preparation,
        [
            _RUN_AND_REQUEUE.format(
                command=launcher + command,
                stopped=StoppedError.status,
                note=STOPPED_VARIABLE,
                most=request.requeues,
            )
        ],
    )
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _directive(option: str) -> str:
    name, equals, value = option.partition("=")
    if not re.fullmatch(r"[\w%@:,./+=-]*", value):
        value = '"' + re.sub(r"""([\\"'#])""", r"\\\1", value) + '"'
    return f"#SBATCH {name}{equals}{value}"


def _clock(seconds: int) -> str:
    minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours // 24}-" * (hours >= 24) + f"{hours % 24:02}:{minutes:02}:{seconds:02}"


_RUN_AND_REQUEUE = """\
# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1

# Near the time limit SLURM sends this shell USR1. The ranks then save their work, exit with {stopped} and, as
# a
# launcher may lose that status, leave a file.
set +eu
export {note}=$SLURM_SUBMIT_DIR/.stopped-$SLURM_JOB_ID
{command} &
ranks=$!
trap 'warned=1; kill -USR1 $ranks 2>/dev/null' USR1 TERM
while wait $ranks; status=$?; kill -0 $ranks 2>/dev/null; do :; done
if rm -- "${note}" 2>/dev/null; then warned=1; fi
if [[ $status == 0 || ($status != {stopped} && ! $warned) ]]; then exit $status; fi

# A job that was cancelled stays so. In an array, SLURM_JOB_ID may stand for every element.
job=${{SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}}${{SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}}
if [[ $(squeue --noheader --jobs="$job" --format='%T %r') =~ RUNNING|TimeLimit ]]; then
    if ((${{SLURM_RESTART_COUNT:-0}} < {most})); then
        scontrol requeue "$job"
    else
        echo "not requeued after {most} restarts; submit the job again to go on" >&2
    fi
fi
exit {stopped}
"""
