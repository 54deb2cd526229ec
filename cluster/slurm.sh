#!/usr/bin/env bash
# A Ray cluster for the length of one Slurm job. From the project's root, on a shared file system:
#   scripts/setup
#   sbatch cluster/slurm.sh paper --out results/paper
# The arguments are those of `dabo sweep`. Submitting the same job again resumes the sweep.
#SBATCH --job-name=dabo
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=2G
#SBATCH --time=02:00:00
set -euo pipefail

cd "$SLURM_SUBMIT_DIR"
if [ ! -x .venv/bin/ray ]; then
  echo "Run scripts/setup, then submit from the project's root." >&2
  exit 2
fi
export PATH=$PWD/.venv/bin:$PATH

# A token and a port of this job's own, as other jobs may share its nodes.
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
port=$((20000 + SLURM_JOB_ID % 10000))

# Slurm runs this script on the first node, which becomes the head.
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
head_ip=$(python -c 'import ray.util; print(ray.util.get_node_ip_address())')
address=$head_ip:$port

steps=()
start_ray() {
  srun --nodes=1 --ntasks=1 --cpus-per-task="$SLURM_CPUS_PER_TASK" --nodelist="$1" --export=ALL \
    ray start --block --num-cpus="$SLURM_CPUS_PER_TASK" "${@:2}" &
  steps+=($!)
}
# Not `ray stop`, which would also end your other jobs' Ray on these nodes.
trap 'kill "${steps[@]}" 2>/dev/null || true' EXIT

start_ray "${nodes[0]}" --head --node-ip-address="$head_ip" --port="$port" \
  --include-dashboard=false --temp-dir="/tmp/ray-$SLURM_JOB_ID"
until ray health-check --address="$address" 2>/dev/null; do
  if ! kill -0 "${steps[0]}" 2>/dev/null || [ $SECONDS -gt 300 ]; then
    echo "The Ray head did not start on ${nodes[0]}." >&2
    exit 1
  fi
  sleep 2
done

# The sweep does not wait for the workers: each gets runs when it joins.
for node in "${nodes[@]:1}"; do
  start_ray "$node" --address="$address"
done
dabo sweep "$@" --address "$address"
