"""Running the modal programs' scripts in this process, and reading their listings apart from the product."""

import gzip
import io
import re
import shlex
from contextlib import chdir, redirect_stdout
from pathlib import Path

import numpy as np

from seisbatch.legacy.programs import run_program

NUMBER = r"[-+]?\d+\.?\d*(?:E[-+]\d+)?"


def run_script(folder, script):
    """Lines of programs, `> file` and `mv`. A process for each would spend its time loading matplotlib."""
    with chdir(folder):
        for line in script.splitlines():
            command, _, target = line.partition(">")
            words = shlex.split(command, comments=True)
            if words and words[0] == "mv":
                Path(words[1]).rename(words[2])
            elif words:
                with redirect_stdout(io.TextIOWrapper(io.BytesIO(), write_through=True)) as output:
                    run_program(words[0], words[1:])
                if target:
                    Path(target.strip()).write_bytes(output.buffer.getvalue())


def text_of(path):
    return gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()


def asc_rows(path):
    """The rest of each row, by its mode and its place in the list of frequencies."""
    rows = np.loadtxt(text_of(path).splitlines()[1:], ndmin=2)
    return {(int(row[0]), int(row[1])): row[2:] for row in rows}


def der_blocks(path):
    """For each period and mode: T, C, U, A and γ, and the table [layer, column]."""
    blocks = []
    for block in text_of(path).split("MODE #")[1:]:
        lines = block.splitlines()
        head = np.array(re.findall(NUMBER, lines[1] + lines[2]), float)[:5]
        blocks.append((head, np.array([line.split()[1:] for line in lines[4:] if line[:5].strip()], float)))
    return blocks


def layout(text):
    """The text with each number, and the blanks round it, as one mark for every character."""
    return re.sub(rf"(?: *{NUMBER} *)+", lambda match: "#" * len(match[0]), text)
