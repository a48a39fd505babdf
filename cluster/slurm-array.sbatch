#!/usr/bin/env bash
# One polynomial-space count as N independent parts, without Ray. Submit it with distprox on the PATH.
# Part I is written to FOLDER/part-I.msgpack:
#   sbatch --array=1-64 cluster/slurm-array.sbatch FOLDER 64 PROBLEM INPUT [OPTION...]
# N is an argument, not the array's size, so that `--array=7,31` resumes just those parts.
#
#SBATCH --job-name=distprox
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=24:00:00
#SBATCH --requeue
# distprox is told to stop a minute before the time limit.
#SBATCH --signal=B:TERM@60
set -euo pipefail

if (($# < 4)) || [[ -z ${SLURM_ARRAY_TASK_ID-} ]]; then
  echo "usage: sbatch --array=1-N slurm-array.sbatch FOLDER N PROBLEM INPUT [OPTION...]" >&2
  exit 2
fi
folder=$1
parts=$2
shift 2

mkdir -p "$folder"
exec distprox count "$@" --part "$SLURM_ARRAY_TASK_ID/$parts" -o "$folder/part-$SLURM_ARRAY_TASK_ID.msgpack" --resume
