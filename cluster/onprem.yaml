# Hosts that you reach by ssh. Fill in `provider` and `auth`, then from the project's root:
#   ray up cluster/onprem.yaml
#   ray submit cluster/onprem.yaml scripts/sweep.py -- paper
# Every host needs rsync and the same Python, 3.11 or later. See docs/cluster.md.
cluster_name: dabo

provider:
  type: local
  head_ip: HEAD_IP
  worker_ips: [WORKER_IP]

auth:
  ssh_user: SSH_USER
  # Ray copies this key to the head, which uses it to reach the workers.
  ssh_private_key: SSH_KEY

auth_mode: token

# Named one by one: Ray reads all of a mounted folder, and would read .venv and results too.
file_mounts:
  ~/dabo-dist/README.md: README.md
  ~/dabo-dist/dabo_dist: dabo_dist
  ~/dabo-dist/instances: instances
  ~/dabo-dist/pyproject.toml: pyproject.toml
  ~/dabo-dist/requirements.txt: requirements.txt
  ~/dabo-dist/scripts: scripts
rsync_exclude: [__pycache__]

setup_commands:
  - bash ~/dabo-dist/scripts/setup
  # `ray submit` runs bare `python` in a login shell.
  - |
    line='export PATH="$HOME/dabo-dist/.venv/bin:$PATH"'
    grep -qsxF "$line" ~/.bashrc || printf '\n%s\n' "$line" >>~/.bashrc

# Keep RAY_enable_autoscaler_v2=0. `ray up` turns on autoscaler v2, under which the workers of a
# local provider never join, and set here the variable has the last word.
# Without GRPC_ENABLE_FORK_SUPPORT=0, a busy head often fails to take a ray:// connection.
head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n "$(ulimit -Hn)";
    GRPC_ENABLE_FORK_SUPPORT=0
    RAY_enable_autoscaler_v2=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
    ray start --head --port=6379 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - ulimit -n "$(ulimit -Hn)"; ray start --address="$RAY_HEAD_IP:6379"
