#!/usr/bin/env bash
# from_outside.sh LAB
# Starts a Ray head and a worker on the two test hosts, and sweeps from a machine beside them that
# is no node. Each attempt leaves what it said in LAB. The environment names the hosts.
set -euxo pipefail
cd "$1"
export RAY_AUTH_TOKEN=the-token-of-this-test

start_ray_on() {
  ssh -i "$SSH_KEY" -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null "root@$1" \
    "${PYTHONPATH+$(declare -p PYTHONPATH);} $(declare -p DABO_CACHE RAY_AUTH_TOKEN)
    export RAY_worker_niceness=0 GRPC_ENABLE_FORK_SUPPORT=0
    python -m dabo_dist.experiment.execution.ray_start ${*:2}"
}
start_ray_on "$HEAD_IP" --head --num-cpus=0 --include-dashboard=false
start_ray_on "$WORKER_IP" --address="$HEAD_IP:6379" --num-cpus=1

# sweep NAME ADDRESS
sweep() {
  local status=0
  python -m dabo_dist sweep --instances extrusion,ta001 --algorithms neh --seeds 3 --no-mlflow \
    --out "$1" --address "$2" >"$1.said" 2>&1 || status=$?
  echo "$status" >"$1.status"
}
sweep as-a-node "$HEAD_IP:6379"
RAY_AUTH_TOKEN=another sweep wrong-token "ray://$HEAD_IP:10001"
sweep as-a-client "ray://$HEAD_IP:10001"
tail "$HEAD_HOME"/ray/session_latest/logs/ray_client_server*.err
