#!/bin/sh
# One MPI job. From the folder that holds the job file:
#
#   sbatch job.sbatch greens.toml
#
# If time runs out, submit it again: finished tasks are kept, and the number of ranks may change.

#SBATCH --job-name=seisbatch
#SBATCH --ntasks=32
#SBATCH --mem-per-cpu=1G
#SBATCH --time=1:00:00
##SBATCH --partition=NAME
##SBATCH --account=NAME

set -eu

# Load the site's MPI here, and activate the environment that holds seisbatch.
# module load mpi
# . "$HOME/seisbatch/.venv/bin/activate"

# Without its MPI plug-in, srun starts separate serial runs. `srun --mpi=list` names those on offer:
# pmi2 suits MPICH and Intel MPI, and pmix suits Open MPI.
srun --mpi="${SEISBATCH_PMI:-pmi2}" seisbatch run "${1:?give the job file}"
