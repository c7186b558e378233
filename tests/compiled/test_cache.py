import platform
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support.commands import ROOT, execute, on_ranks

from seisbatch.compiled.cache import Packed

KERNEL = """
from seisbatch.compiled.lanes import inlined, load_real, store
from .constants import OFFSET

@inlined
def scale(values, factor):
    store(values, 0, factor * load_real(values, 0) + OFFSET)

@inlined
def failing(values, factor):
    if factor < 0:
        raise ValueError
"""
CALLER = """
import sys, numpy
from seisbatch.compiled.cache import Kernel
values = numpy.arange(8.0)
Kernel("toy.kernel", sys.argv[1])(values, 2.0)
sys.stdout.write(f"{values.sum():g} {'compiled' if 'numba' in sys.modules else 'loaded'}\\n")
"""


@pytest.fixture
def call(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, text in (("__init__", ""), ("kernel", KERNEL), ("constants", "OFFSET = 0.0")):
        (tmp_path / "toy" / f"{name}.py").write_text(text)

    def run(name="scale", ranks=None, check=True, **environment):
        command = [sys.executable, "-B", "-c", CALLER, name]
        environment = {"SEISBATCH_CACHE": str(tmp_path / "cache")} | environment
        return execute(on_ranks(ranks, command) if ranks else command, tmp_path, env=environment, check=check)

    return run


def test_one_rank_compiles_and_the_others_never_import_numba(call):
    assert sorted(call(ranks=3).stdout.splitlines()) == ["56 compiled", "56 loaded", "56 loaded"]


def test_an_edit_to_a_module_that_the_kernel_uses_recompiles(call, tmp_path):
    call()
    (tmp_path / "toy/constants.py").write_text("OFFSET = 1.0")
    assert call().stdout == "64 compiled\n"


def test_so_does_an_edit_to_a_kernel_package_that_it_borrows_from(call, tmp_path):
    (tmp_path / "lender/kernel").mkdir(parents=True)
    (tmp_path / "toy/constants.py").write_text("\nfrom lender.kernel import OFFSET")
    for offset, total in ((0.0, 56), (1.0, 64)):
        (tmp_path / "lender/kernel/__init__.py").write_text(f"OFFSET = {offset}")
        assert call().stdout == f"{total} compiled\n"


def test_damaged_code_is_not_loaded(call, tmp_path):
    call()
    (path,) = tmp_path.glob("cache/*.o")
    path.write_bytes(path.read_bytes()[:-20])
    assert call().stdout == "56 compiled\n"


def test_each_processor_has_its_own_entry(call):
    call()
    assert call(NUMBA_CPU_NAME="generic").stdout == "56 compiled\n"
    assert call().stdout == "56 loaded\n"


def test_a_cache_that_cannot_be_written_gives_way_to_a_private_one_on_the_node(call, tmp_path):
    places = {"SEISBATCH_CACHE": str(tmp_path / "toy/kernel.py/cache"), "TMPDIR": str(tmp_path)}
    assert [call(**places).stdout for _ in range(2)] == ["56 compiled\n", "56 loaded\n"]
    next(tmp_path.glob("seisbatch-*")).chmod(0o777)
    assert "is not private" in call(**places, check=False).stderr


def test_a_kernel_that_needs_the_interpreter_is_refused(call):
    assert "may not allocate, raise or call a library" in call("failing", check=False).stderr


def test_strided_arrays_are_refused():
    with pytest.raises(TypeError, match="contiguous"):
        Packed(np.zeros(16)[::2])


WHOLE_SPACE = """
import numpy as np, seisbatch as s
model = s.LayeredModel(0, 6, 3.5, 2.8)
survey = s.Survey(source_depths_km=5, distances_km=9, dt_s=0.5, npts=32)
a = s.greens_functions(model, survey, top="halfspace", tolerance=1e-5)
b = s.whole_space_functions(model, survey)
print(np.linalg.norm(a.spectra - b.spectra) / np.linalg.norm(b.spectra))
"""
# The gravest toroidal mode has ω a / Vs at the first root of j₂(x) = x j₃(x).
UNIFORM_SPHERE = f"""
import sys, seisbatch
sys.path.insert(0, {str(ROOT / "tests")!r})
from support.planets import SPHERE
omega = seisbatch.normal_modes(SPHERE, 1, gravity="none")["T"].omega.min()
print(abs(omega * 6371 / 6 / 2.5011326 - 1))
"""


@pytest.mark.parametrize(
    ("script", "least_fused"),
    [(WHOLE_SPACE, {"fill_integrands": 200}), (UNIFORM_SPHERE, {"iterate": 200, "energies": 20})],
    ids=["wavenumber", "modes"],
)
def test_kernels_are_vector_code_with_avx2_alone(tmp_path, script, least_fused):
    flags = Path("/proc/cpuinfo")
    if not (
        platform.machine() == "x86_64"
        and shutil.which("objdump")
        and flags.exists()
        and "avx2" in flags.read_text()
    ):
        pytest.skip("needs an AVX2 processor and objdump")
    environment = {"SEISBATCH_CACHE": str(tmp_path), "NUMBA_CPU_NAME": "haswell"}
    assert float(execute([sys.executable, "-c", script], env=environment).stdout) < 1e-5
    for kernel, least in least_fused.items():
        (cached,) = tmp_path.glob(f"{kernel}-*.o")
        (tmp_path / "code").write_bytes(cached.read_bytes()[32:])
        listing = execute(["objdump", "-d", tmp_path / "code"]).stdout
        fused = re.findall(r"vfn?m(?:add|sub).*", listing)
        assert len(fused) > least
        assert all("ymm" in line for line in fused)
        assert "zmm" not in listing
