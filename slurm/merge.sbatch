#!/bin/bash
# The merge that follows array.sbatch, which shows how to submit both. Arguments go to `seisbatch merge`.
#
# It reads and writes the result once, on one core. If it is cut off, submit it again: the shards' work is kept
# until the result is whole.

#SBATCH --job-name=seisbatch-merge
#SBATCH --ntasks=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=1:00:00
##SBATCH --partition=NAME
##SBATCH --account=NAME

: "${1:?give the job file}"

# Activate the environment that holds seisbatch.
# . "$HOME/seisbatch/.venv/bin/activate"

exec seisbatch merge "$@"
