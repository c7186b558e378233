"""Reading CPS's outputs, independently of the product's own readers."""

import gzip
from typing import NamedTuple

import numpy as np


class Block(NamedTuple):
    header: list[str]
    trace_headers: dict[str, list[str]]
    traces: dict[str, np.ndarray]

    @property
    def place(self):
        """Distance, source depth and receiver depth."""
        return (
            float(self.header[8].split()[0]),
            float(self.header[5].split()[-1]),
            float(self.header[7].split()[-1]),
        )


def read_blocks(path):
    raw = path.read_bytes()
    lines = iter((gzip.decompress(raw) if path.suffix == ".gz" else raw).decode().splitlines())
    blocks = []
    for first in lines:
        block = Block([first, *(next(lines) for _ in range(16))], {}, {})
        for _ in range(sum(flag != "0" for flag in block.header[16].split())):
            header = [next(lines) for _ in range(3)]
            name, count = header[0].strip(), int(header[1].split()[-1])
            words = " ".join(next(lines) for _ in range(-(-count // 4))).split()
            block.trace_headers[name], block.traces[name] = header, np.array(words, float)[:count]
        blocks.append(block)
    return blocks


def relative_l2(trace, truth):
    return np.linalg.norm(trace - truth) / np.linalg.norm(truth)


def assert_same_headers(ours, theirs, *, fluid=False):
    """Letter for letter, but for the arrival times.

    CPS's nearly horizontal rays are early, by up to 1 %, since their slowness stops at 0.99/v. Its times of
    S through a fluid are not to be trusted, so there only their presence is compared.
    """
    assert len(ours) == len(theirs)
    for mine, expected in zip(ours, theirs, strict=True):
        assert mine.header[:12] == expected.header[:12]
        assert mine.header[14:] == expected.header[14:]
        if fluid:  # Water's modulus of 2.3175 GPa lies on a tie, which CPS's single precision rounds down.
            media = (np.array(block.header[13].split(), float) for block in (mine, expected))
            np.testing.assert_allclose(*media, atol=1.001e-3)
        else:
            assert mine.header[13] == expected.header[13]
        assert mine.trace_headers == expected.trace_headers
        times, cps_times = (np.array(block.header[12].split(), float) for block in (mine, expected))
        assert ((times < 0) == (cps_times < 0)).all()
        if fluid:
            times, cps_times = times[:1], cps_times[:1]
        assert (-1e-5 * abs(cps_times) <= times - cps_times).all()
        assert (times - cps_times <= 0.01 * abs(cps_times)).all()
