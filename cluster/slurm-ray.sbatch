#!/usr/bin/env bash
# One count on a Ray cluster that spans the allocation. Submit it with distprox on the PATH:
#   sbatch --nodes=8 cluster/slurm-ray.sbatch result.msgpack PROBLEM INPUT [OPTION...]
# Submitted again, or requeued, it resumes. Slurm ends Ray's processes with the job.
#
#SBATCH --job-name=distprox
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=24:00:00
#SBATCH --requeue
# The job outlives a failed node, and distprox is told to stop a minute before the time limit.
#SBATCH --no-kill
#SBATCH --signal=B:TERM@60
set -euo pipefail

if (($# < 3)); then
  echo "usage: sbatch slurm-ray.sbatch FILE.msgpack PROBLEM INPUT [OPTION...]" >&2
  exit 2
fi
port=${RAY_PORT:-6379}

# A token for this job alone. It reaches the other nodes in srun's environment, not on a command line.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0

# The head keeps one core for the coordinator.
ray start --head --port="$port" --num-cpus=$((SLURM_CPUS_ON_NODE - 1)) --include-dashboard=false >&2

others=$((SLURM_JOB_NUM_NODES - 1))
if ((others > 0)); then
  srun --nodes="$others" --ntasks="$others" --exclude="$SLURMD_NODENAME" --cpu-bind=none \
    --no-kill --kill-on-bad-exit=0 --wait=0 \
    ray start --address="$(hostname):$port" --block >&2 &
fi

unset RAY_ADDRESS
exec distprox count "${@:2}" --ray auto -o "$1" --resume
