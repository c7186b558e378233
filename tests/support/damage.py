"""Files as accidents leave them, and what a reader may do with one."""

import logging
import math
import re
import struct
import warnings
from pathlib import Path
from unittest.mock import patch

from seisbatch.errors import SeisbatchError, describe
from support.readers import TEXT_READERS, read_as

_NUMBER = re.compile(rb"(?<![A-Za-z0-9.])-?[0-9]+\.?[0-9]*(?:[EeDd][-+]?[0-9]+)?")
_EXTREMES = b"0 -1 1 2 .5 99 -99 99999 1e9 999999999 1e30 1e308 -1e308 1e-320 1e999 nan inf ****".split()
_SCRAPS = (
    *_EXTREMES,
    *b"""- . , ; ,, # ! * " ' ( ) : = $ e 3*""".split(),
    b" ",
    b"\t",
    b"\n",
    b"\0",
    b"\xe9",
    "²".encode(),
)
_WORDS = [struct.pack("<i", value) for value in (0, -1, 1, 2**20, 2**31 - 1, -(2**31))] + [
    struct.pack("<f", value) for value in (math.nan, math.inf, 3e38, -3e38, 1e-44)
]
_LETTERS = bytes.maketrans(b"0123456789", b"OlZxxSxxBg")


def damaged(name, chance):
    """The sample after one to three accidents."""
    content = Path(name).read_bytes()
    for _ in range(chance.choice([1, 1, 2, 3])):
        accidents = (
            (_cut, _shuffled, _extreme, _extreme, _scrawled)
            if name in TEXT_READERS
            else (_cut, _overwritten, _overwritten, _overwritten)
        )
        content = chance.choice(accidents)(content, chance) or b"\n"
    return content


def _cut(content, chance):
    start = chance.randrange(len(content))
    return content[:start] + content[start + chance.choice([1, 4, 40, len(content)]) :]


def _shuffled(content, chance):
    """A line is lost, repeated or moved."""
    rows = content.splitlines(keepends=True)
    row = rows.pop(chance.randrange(len(rows)))
    for _ in range(chance.randrange(3)):
        rows.insert(chance.randrange(len(rows) + 1), row)
    return b"".join(rows)


def _extreme(content, chance):
    if not (numbers := list(_NUMBER.finditer(content))):
        return content
    old = chance.choice(numbers)
    return content[: old.start()] + chance.choice(_EXTREMES).rjust(len(old[0])) + content[old.end() :]


def _scrawled(content, chance):
    start, scrap = chance.randrange(len(content)), chance.choice(_SCRAPS)
    return content[:start] + scrap + content[start + chance.choice([0, len(scrap)]) :]


def _overwritten(content, chance):
    """Headers, which come first, get more than their share."""
    start = chance.randrange(min(len(content), chance.choice([64, 640, len(content)])))
    start, new = chance.choice([(start, chance.randbytes(1)), (start // 4 * 4, chance.choice(_WORDS))])
    return content[:start] + new + content[start + len(new) :]


def mistyped(name):
    """The sample with each of its numbers in turn made into something that is none."""
    content = Path(name).read_bytes()
    for old in _NUMBER.finditer(content):
        text = old[0]
        slips = [
            text[:-1] + text[-1:].translate(_LETTERS),
            text.replace(b"0", b"O", 1),
            b"#N/A".rjust(len(text)),
        ]
        for new in dict.fromkeys(slips):
            if new != text:
                yield content[: old.start()] + new + content[old.end() :]


def fault(name, content, *, must_agree=False):
    """What is wrong with the reader's answer, or None.

    It may refuse the file, in one line. With `must_agree`, it must warn or give the clean file's numbers.
    """
    with warnings.catch_warnings(), patch.object(logging.Logger, "warning") as warned:
        warnings.simplefilter("error")
        warnings.filterwarnings("ignore", "SelectableGroups")  # ObsPy's, as it is imported
        try:
            found = read_as(name, content)
        except SeisbatchError as error:
            return (
                None
                if "\n" not in str(error) and len(str(error)) < 1000
                else f"an unreadable message: {error}"[:200]
            )
        except Exception as error:
            return describe(error) if not isinstance(error, MemoryError) else repr(error)
    if (
        must_agree
        and not warned.called
        and _numbers(found) != _numbers(read_as(name, Path(name).read_bytes()))
    ):
        return "a silent misread"
    return None


def _numbers(leaves):
    return [leaf for leaf in leaves if not isinstance(leaf, str)]
