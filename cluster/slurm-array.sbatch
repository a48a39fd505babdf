#!/usr/bin/env bash
# One count, or a compressed listing, as N independent parts, without Ray. Submit it with distprox on the PATH.
# Part I is written to FOLDER/part-I.msgpack:
#   sbatch --array=1-64 cluster/slurm-array.sbatch [list] FOLDER 64 PROBLEM INPUT [OPTION...]
# N is an argument, not the array's size, so that `--array=7,31` resumes just those parts.
# At its time limit a part requeues itself, nine times at most, unless submitted with --no-requeue.
#
#SBATCH --job-name=distprox
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# The job is warned a minute or two before the time limit.
#SBATCH --signal=B:USR1@60
set -euo pipefail

action=(count)
if [[ ${1-} == list ]]; then
  action=(list --compress)
  shift
fi

if (($# < 4)) || [[ -z ${SLURM_ARRAY_TASK_ID-} ]]; then
  echo "usage: sbatch --array=1-N slurm-array.sbatch [list] FOLDER N PROBLEM INPUT [OPTION...]" >&2
  exit 2
fi
folder=$1
parts=$2
shift 2

mkdir -p "$folder"
task=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID # the last task's own number would mean the whole array
distprox "${action[@]}" "$@" --part "$SLURM_ARRAY_TASK_ID/$parts" -o "$folder/part-$SLURM_ARRAY_TASK_ID.msgpack" --resume &
trap 'kill $!; wait $! || { ((${SLURM_RESTART_COUNT-0} < 9)) && scontrol requeue "$task"; }; exit' USR1
wait $!
