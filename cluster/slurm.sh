#!/usr/bin/env bash
# A Ray cluster for the length of one Slurm job. From the project's root, on a shared file system:
#   scripts/setup
#   sbatch cluster/slurm.sh paper --out results/paper
# The arguments are those of `dabo sweep`. Submitting the same job again resumes the sweep.
# Each run gets a physical core, as a CPU second is worth less on one that two runs share.
#SBATCH --job-name=dabo
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --threads-per-core=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=02:00:00
#SBATCH --no-kill
set -euo pipefail

cd "$SLURM_SUBMIT_DIR"
if [ ! -x .venv/bin/ray ]; then
  echo "Run scripts/setup, then submit from the project's root." >&2
  exit 2
fi
export PATH=$PWD/.venv/bin:$PATH

# A token and ports of this job's own, as other jobs may share its nodes.
read -r RAY_AUTH_TOKEN head_ip port client_port < <(python -c '
import secrets, ray.util
from dabo_dist.experiment.execution.embedded import free_ports
ports = free_ports()
print(secrets.token_hex(32), ray.util.get_node_ip_address(), next(ports), next(ports))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/

logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

# This runs on each node, until its Ray ends.
# shellcheck disable=SC2317
ray_node() {
  RAY_TMPDIR=$(mktemp -d /tmp/dabo-XXXXXX)
  export RAY_TMPDIR
  # Asked to stop, a head takes half a minute, and the node would stay taken that long.
  set -m
  trap 'kill -KILL -- -$! 2>/dev/null; wait; rm -rf "$RAY_TMPDIR"' EXIT
  python -u -m dabo_dist.experiment.execution.ray_start --block --temp-dir="$RAY_TMPDIR/ray" \
    --num-cpus="$SLURM_CPUS_PER_TASK" --object-store-memory=$((512 * 2 ** 20)) \
    --min-worker-port=0 --max-worker-port=0 "$@" &
  wait
  grep -hs -m1 ' [CF] ' "$RAY_TMPDIR"/ray/session_latest/logs/{raylet,gcs_server}.err
}

# keep_ray_on NODE OPTION...
keep_ray_on() {
  for start in 1 2 3; do
    srun --nodes=1 --ntasks=1 --cpus-per-task="$SLURM_CPUS_PER_TASK" --nodelist="$1" --export=ALL \
      --quiet bash -c "$(declare -f ray_node); ray_node \"\$@\"; true" ray_node "${@:2}" \
      >"$logs/$1" 2>&1 || true
    # When the job ends, another node may hear of it before this one does. That is no fault of Ray's.
    state=$(squeue --noheader --states=all --jobs="$SLURM_JOB_ID" --format=%T || echo RUNNING)
    [ -d "$logs" ] && [ "$state" = RUNNING ] || return 0
    echo "Ray ended on $1, in start $start of 3. Its last lines:" >&2
    tail -n 5 "$logs/$1" >&2
  done
  echo "$1 is left out: Ray does not stay up on it." >&2
  touch "$logs/$1.failed"
}

# comes_up NODE DEADLINE
comes_up() {
  until grep -qs 'Ray runtime started' "$logs/$1"; do
    if [ -e "$logs/$1.failed" ] || [ $SECONDS -gt "$2" ]; then return 1; fi
    sleep 1
  done
}

# Slurm runs this script on the first node, which becomes the head.
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
keep_ray_on "${nodes[0]}" --head --node-ip-address="$head_ip" --port="$port" \
  --ray-client-server-port="$client_port" --include-dashboard=false &
if ! comes_up "${nodes[0]}" $((SECONDS + 300)); then
  echo "The Ray head did not start on ${nodes[0]}." >&2
  exit 1
fi

for node in "${nodes[@]:1}"; do
  keep_ray_on "$node" --address="$head_ip:$port" &
done
# Alone, a faulty first node would fail every run, with no other node to try them on.
deadline=$((SECONDS + 60))
for node in "${nodes[@]:1}"; do
  comes_up "$node" $deadline || echo "Starting without $node. It gets runs if it joins later." >&2
done

# At the time limit Slurm sends SIGTERM to every process, and the rest die when this script ends.
# So the script waits for the sweep to put its folder in order. Slurm also ends Ray, which
# `ray stop` must not do: it would end your other jobs' Ray on these nodes too.
trap : TERM
dabo sweep "$@" --address "$head_ip:$port"
