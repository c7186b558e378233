import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays_of

from seisbatch.batch.records import DamagedError, Records, RecordWriter
from seisbatch.batch.work import fingerprint

TYPES = st.one_of(arrays_of.scalar_dtypes(), arrays_of.unicode_string_dtypes(), arrays_of.array_dtypes())
ARRAYS = arrays_of.arrays(TYPES, arrays_of.array_shapes(min_dims=0, min_side=0))
TASKS = st.dictionaries(
    st.integers(0, 2**40), st.dictionaries(st.text(), ARRAYS, max_size=3), min_size=1, max_size=4
)


def write(path, tasks):
    writer = RecordWriter(path, "job")
    for task, arrays in tasks.items():
        writer.add(task, arrays)
    writer.finish()
    return path


def exactly(arrays):
    return {name: (array.dtype, array.shape, array.tobytes()) for name, array in arrays.items()}


@given(TASKS)
def test_any_arrays_come_back_bit_for_bit_in_any_order(tmp_path_factory, tasks):
    tasks = {task: {name: array.T for name, array in arrays.items()} for task, arrays in tasks.items()}
    part = Records(write(tmp_path_factory.getbasetemp() / "records", tasks), "job")
    found = dict(part.read(np.arange(len(tasks))[::-1]))
    assert list(found) == list(tasks)[::-1]
    assert all(exactly(found[task]) == exactly(tasks[task]) for task in tasks)


def test_every_flipped_bit_cut_and_addition_is_noticed(tmp_path):
    path = write(
        tmp_path / "part", {5: {"a": np.arange(3.0), "b": np.array(["x"])}, 2: {"a": np.zeros(1, "f4")}}
    )
    whole = path.read_bytes()
    Records(path, "job").verify()
    flipped = (whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :] for at in range(len(whole)))
    cut = (piece for at in range(1, len(whole)) for piece in (whole[:at], whole[at:]))
    for damaged in (*flipped, *cut, b"", whole + b"\0", whole + whole):
        path.write_bytes(damaged)
        with pytest.raises(DamagedError):
            Records(path, "job").verify()


def test_a_whole_part_of_another_job_is_refused(tmp_path):
    with pytest.raises(DamagedError):
        Records(write(tmp_path / "part", {0: {}}), "another job")


@pytest.mark.parametrize("hold", [lambda x: x, lambda x: [x], lambda x: {"key": (1, [x])}])
def test_a_fingerprint_sees_every_number_however_it_is_held(hold):
    values = np.zeros(10_000)
    others = (
        np.where(np.arange(10_000) == 5000, 1e-300, 0),
        values.reshape(100, 100),
        values.astype(np.int64),
    )
    assert fingerprint(hold(values)) == fingerprint(hold(values.copy()))
    assert len({fingerprint(hold(array)) for array in (values, *others)}) == 4
