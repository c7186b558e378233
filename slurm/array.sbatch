#!/bin/bash
# A job in shards, by hand; `seisbatch submit --array` writes the like. From the folder that holds the job file:
#
#   array=$(sbatch --parsable --array=0-63 array.sbatch 64 greens.toml)
#   sbatch --dependency=afterok:$array --kill-on-invalid-dep=yes merge.sbatch greens.toml
#
# The first argument is the number of shards, and the others go to `seisbatch run`. To make up for shards that
# failed, keep that number, and list those that `seisbatch status` names: --array=3,17.

#SBATCH --job-name=seisbatch
#SBATCH --ntasks=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=1:00:00
##SBATCH --partition=NAME
##SBATCH --account=NAME

# Warn this shell two minutes before the limit, and keep one log over all restarts.
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

: "${2:?give the number of shards and the job file}" "${SLURM_ARRAY_TASK_ID:?submit this with --array}"

# Activate the environment that holds seisbatch. A shard on one rank needs no MPI.
# . "$HOME/seisbatch/.venv/bin/activate"

# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1

srun --mpi="${SEISBATCH_PMI:-pmi2}" seisbatch run --shard="$SLURM_ARRAY_TASK_ID/$1" "${@:2}" &

# A shell runs its trap only between commands, so the shard is in the background. On USR1 it saves its work
# and exits with 75.
shard=$!
trap 'warned=1; kill -USR1 $shard 2>/dev/null' USR1 TERM
while wait $shard; status=$?; kill -0 $shard 2>/dev/null; do :; done
if [[ $status == 0 || ($status != 75 && ! $warned) ]]; then exit $status; fi

# The last element's SLURM_JOB_ID is that of the whole array, so each is named by its index. One that was
# cancelled stays so, and one that never finishes gives up after 20 restarts.
element=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
if [[ $(squeue --noheader --jobs="$element" --format='%T %r') =~ RUNNING|TimeLimit ]]; then
    if ((${SLURM_RESTART_COUNT:-0} < 20)); then scontrol requeue "$element"; fi
fi
exit 75
