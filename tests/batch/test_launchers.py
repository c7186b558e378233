"""MPICH and Debian's Open MPI, each with its own launcher and with the other's."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import faults
from support.commands import SEISBATCH, execute, refused, seisbatch, wait_for
from support.namespaces import PATH, on_loopback, require
from support.results import provenance

HYDRA = Path(SEISBATCH[0]).with_name("mpiexec.hydra")
MAY_RUN = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "PATH": PATH}
OPEN_MPI = MAY_RUN | {"MPI4PY_LIBMPI": "libmpi.so.40", "SEISBATCH_MPIEXEC": "mpirun.openmpi"}
OVER_TCP = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}


@pytest.fixture
def both_mpis():
    require("mpirun.openmpi", str(HYDRA))


@pytest.mark.parametrize(("kind", "transport"), [("greens", {}), ("modes", OVER_TCP), ("relocate", OVER_TCP)])
def test_open_mpi_gives_the_same_bits(both_mpis, serial_result, tmp_path, kind, transport):
    job = faults.copy_job(serial_result(kind), tmp_path)
    execute(on_loopback(["mpirun.openmpi", "-n", 3, *SEISBATCH, "run", job]), env=OPEN_MPI | transport)
    assert provenance(tmp_path / "job.h5")["ranks"] == 3
    assert faults.is_same(kind, tmp_path / "job.h5", serial_result(kind))


@pytest.mark.parametrize("launcher", ["gforker", "hydra", "Open MPI"])
def test_sigterm_saves_under_every_launcher(both_mpis, tmp_path, launcher):
    env = {"gforker": {}, "hydra": {"SEISBATCH_MPIEXEC": str(HYDRA)}, "Open MPI": OPEN_MPI}[launcher]
    (tmp_path / "job.toml").write_text(
        'kind = "modes"\nmodel = "prem"\nfmax_mhz = 200\nradius_ranges_km = [[6370, 6371]]'
    )
    command = on_loopback([*SEISBATCH, "run", "job.toml", "-n", "2"])
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | env, stderr=subprocess.PIPE, text=True
    ) as run:
        try:
            wait_for(lambda: len(list(tmp_path.glob("job.h5.parts/*.run/[0-9a-f]*.draft"))) == 2)
        finally:
            run.send_signal(signal.SIGTERM)
        log = run.communicate(timeout=60)[1]
    assert run.returncode == 75
    assert log.count("seisbatch: error: stopped by") == 1
    assert len(list(tmp_path.glob("job.h5.parts/*.part"))) == 2


@pytest.mark.parametrize(("launcher", "env"), [("mpirun.openmpi", MAY_RUN), (HYDRA, OPEN_MPI)])
def test_the_wrong_mpirun_is_stopped_with_the_cure(both_mpis, serial_result, tmp_path, launcher, env):
    job = faults.copy_job(serial_result("greens"), tmp_path)
    done = execute(on_loopback([launcher, "-n", 2, *SEISBATCH, "run", job]), env=env, check=False)
    assert done.returncode != 0
    assert done.stderr.count("use the mpirun of") == 1
    assert not list(tmp_path.glob("job.h5*"))


def test_separate_processes_may_each_have_a_shard(serial_result, tmp_path):
    job = faults.copy_job(serial_result("greens"), tmp_path)
    step = {"SLURM_STEP_ID": "0", "SLURM_NTASKS": "2", "SLURM_PROCID": "0"}
    assert "SEISBATCH_SERIAL" in refused("run", job, "--shard=0/2", env=step)
    seisbatch("run", job, "--shard=0/2", env=step | {"SEISBATCH_SERIAL": "1"})
    assert (
        "uses 1 of the 2 tasks"
        in seisbatch("run", job, env={"SLURM_NTASKS": "2", "SLURM_PROCID": "0"}).stderr
    )


def test_the_doctor_reports_what_is_in_use(tmp_path):
    done = seisbatch("doctor", env={"SEISBATCH_CACHE": str(tmp_path), "NUMBA_CPU_FEATURES": "+avx,+avx2"})
    found = {
        name: text.strip() for name, _, text in (line.partition(":") for line in done.stdout.splitlines())
    }
    assert Path(found["MPI"].partition("(")[2][:-1]).is_file()
    assert "on the same MPI" in found["PETSc"]
    assert found["BLAS"].startswith("openblas")
    assert found["vectors"].startswith("256 bits")
    assert found["cache"] == f"{tmp_path}, with 0 compiled kernels"


def test_the_doctor_finds_mismatches(both_mpis):
    done = execute(
        on_loopback([*SEISBATCH, "doctor"]), env=OPEN_MPI | {"SEISBATCH_MPIEXEC": str(HYDRA)}, check=False
    )
    assert done.returncode == 1
    assert "is of MPICH, and the library is of Open MPI" in done.stdout
    assert "PETSc and mpi4py use different MPIs" in done.stdout


def test_a_rank_ends_with_its_message_even_if_the_abort_returns():
    script = (
        "from unittest.mock import Mock\n"
        "from seisbatch.batch.world import World\n"
        "world = World()\n"
        "world.size, world.comm = 2, Mock()\n"
        "with world.never_hanging():\n"
        "    raise MemoryError\n"
    )
    done = execute([sys.executable, "-c", script], check=False)
    assert done.returncode == 1
    assert done.stderr.startswith("rank 0: out of memory")
    assert len(done.stderr.splitlines()) == 1
