#!/usr/bin/env bash
# from_hosts_to_laptop.sh OUT
# The steps of docs/cluster.md against two test hosts, leaving in OUT what the laptop gets to see.
# The environment names the hosts (HEAD_IP, WORKER_IP, SSH_KEY), a site-packages (PACKAGES)
# and the number of SEEDS.
set -euxo pipefail
out=$1
config=$out/onprem.yaml
sed -e "s|: HEAD_IP|: $HEAD_IP|; s|WORKER_IP|$WORKER_IP|; s|SSH_USER|root|; s|SSH_KEY|$SSH_KEY|" \
  cluster/onprem.yaml >"$config"

on() {
  ssh -i "$SSH_KEY" -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null "root@$1" "${@:2}"
}

# No registry is in reach, so each host's .venv sees the test's packages, but not the project.
# The shipped setup commands then find the pinned versions there, and install the project.
for host in "$HEAD_IP" "$WORKER_IP"; do
  on "$host" bash -e -s "$(printf %q "$PACKAGES")" <<'SEED'
python3 -m venv --without-pip ~/dabo-dist/.venv
cd ~/dabo-dist/.venv
echo "$1" >"$(echo lib/python*/site-packages)/packages.pth"
printf '#!%s\nfrom ray.scripts.scripts import main\nmain()\n' "$PWD/bin/python" >bin/ray
chmod +x bin/ray
SEED
done

ray up --yes "$config"

ray dashboard "$config" </dev/null >"$out/tunnel.log" 2>&1 &
python - "$out" <<'WAIT'
import sys, time, pathlib, requests

out = pathlib.Path(sys.argv[1])
nodes = "http://127.0.0.1:8265/api/v0/nodes"
token = {"Authorization": "Bearer " + (pathlib.Path.home() / ".ray/auth_token").read_text().strip()}
for _ in range(300):
    try:
        if requests.get(nodes, headers=token, timeout=30).text.count('"ALIVE"') == 2:
            break
    except requests.RequestException:
        pass
    time.sleep(1)
else:
    sys.exit("the worker never joined")
(out / "without-token").write_text(str(requests.get(nodes, timeout=30).status_code))
WAIT

ray rsync-up "$config" "$out/unhurried.py" unhurried.py
sweep=(--instances extrusion --objectives makespan --iterations 3 --out results/study)
sweep+=(--algorithms "neh,unhurried.py")
ray submit "$config" scripts/sweep.py -- "${sweep[@]}" --seeds "$SEEDS"
ray job submit --address http://127.0.0.1:8265 -- \
  python dabo-dist/scripts/sweep.py "${sweep[@]}" --seeds $((SEEDS + 1))
ray exec "$config" 'dabo status results/study' >"$out/status"
ray rsync-down "$config" results/study/ "$out/study/"
on "$WORKER_IP" ls >"$out/worker-home"
