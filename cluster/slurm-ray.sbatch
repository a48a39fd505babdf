#!/usr/bin/env bash
# One count, or a compressed listing, on a Ray cluster that spans the allocation. Submit it with distprox on the PATH:
#   sbatch --nodes=8 cluster/slurm-ray.sbatch [list] result.msgpack PROBLEM INPUT [OPTION...]
# At its time limit it requeues itself, nine times at most, unless submitted with --no-requeue. Requeued or submitted
# again, it resumes. Slurm ends Ray's processes with the job.
#
#SBATCH --job-name=distprox
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
# The job outlives a failed node, and is warned a minute or two before the time limit.
#SBATCH --no-kill
#SBATCH --signal=B:USR1@60
set -euo pipefail

action=(count)
if [[ ${1-} == list ]]; then
  action=(list --compress)
  shift
fi

if (($# < 3)); then
  echo "usage: sbatch slurm-ray.sbatch [list] FILE.msgpack PROBLEM INPUT [OPTION...]" >&2
  exit 2
fi
port=${RAY_PORT:-6379}
others=$((SLURM_JOB_NUM_NODES - 1))

# A token for this job alone. It reaches the other nodes in srun's environment, not on a command line.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
unset RAY_ADDRESS

# The head keeps one core for the coordinator, unless that is the job's only one.
cpus=$((SLURM_CPUS_ON_NODE + others > 1 ? SLURM_CPUS_ON_NODE - 1 : 1))
ray start --head --port="$port" --num-cpus="$cpus" --include-dashboard=false >&2

if ((others > 0)); then
  # Each node says whether it has joined, and stays. Without --export, srun would inherit a NONE from sbatch.
  # shellcheck disable=SC2016
  join='ray start --address="$0" --num-cpus="$SLURM_CPUS_ON_NODE" >&2; echo $?; exec sleep infinity'
  exec 3< <(srun --nodes="$others" --ntasks="$others" --exclude="$SLURMD_NODENAME" --export=ALL --cpu-bind=none \
    --no-kill --kill-on-bad-exit=0 --wait=0 bash -c "$join" "$(hostname):$port")
  for ((joined = 0; joined < others; joined++)); do
    if ! read -r -t 600 -u 3 status || [[ $status != 0 ]]; then
      echo "slurm-ray.sbatch: a node did not join Ray; $joined of the other $others had" >&2
      exit 1
    fi
  done
fi

distprox "${action[@]}" "${@:2}" --ray auto -o "$1" --resume &
trap 'kill $!; wait $! || { ((${SLURM_RESTART_COUNT-0} < 9)) && scontrol requeue "$SLURM_JOB_ID"; }; exit' USR1
wait $!
