#!/bin/bash
# One MPI job, by hand; `seisbatch submit` writes the like. From the folder that holds the job file:
#
#   sbatch job.sbatch greens.toml
#
# Further arguments go to `seisbatch run`. Near its time limit the job saves its work and requeues itself.
# It may also be submitted again, on any number of ranks: finished tasks are kept.

#SBATCH --job-name=seisbatch
#SBATCH --ntasks=32
#SBATCH --mem-per-cpu=1G
#SBATCH --time=1:00:00
##SBATCH --partition=NAME
##SBATCH --account=NAME

# Warn this shell two minutes before the limit, and keep one log over all restarts.
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

: "${1:?give the job file}"

# Load the site's MPI here, and activate the environment that holds seisbatch.
# module load mpi
# . "$HOME/seisbatch/.venv/bin/activate"

# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1

# Ranks that were asked to stop create this file, since srun may report only that they were killed.
export SEISBATCH_STOPPED_FILE=$SLURM_SUBMIT_DIR/.stopped-$SLURM_JOB_ID

# Without its MPI plug-in, srun starts separate processes. `srun --mpi=list` names those on offer:
# pmi2 suits MPICH and Intel MPI, and pmix suits Open MPI.
srun --mpi="${SEISBATCH_PMI:-pmi2}" seisbatch run "$@" &

# A shell runs its trap only between commands, so the ranks are in the background. On USR1 they save their
# work and exit with 75.
ranks=$!
trap 'warned=1; kill -USR1 $ranks 2>/dev/null' USR1 TERM
while wait $ranks; status=$?; kill -0 $ranks 2>/dev/null; do :; done
if rm -- "$SEISBATCH_STOPPED_FILE" 2>/dev/null; then warned=1; fi
if [[ $status == 0 || ($status != 75 && ! $warned) ]]; then exit $status; fi

# A job that was cancelled stays so, and one that never finishes gives up after 20 restarts.
if [[ $(squeue --noheader --jobs="$SLURM_JOB_ID" --format='%T %r') =~ RUNNING|TimeLimit ]]; then
    if ((${SLURM_RESTART_COUNT:-0} < 20)); then scontrol requeue "$SLURM_JOB_ID"; fi
fi
exit 75
