# An on-demand head and up to 64 spot cores on EC2. Fill in AMI_ID (Ubuntu 24.04 for x86-64, in
# your region), install boto3 beside Ray, then from the project's root:
#   ray up cluster/aws.yaml
#   ray submit cluster/aws.yaml scripts/sweep.py -- paper
# Workers exist only while a sweep needs them. The head costs money until `ray down`, which also
# deletes the results: fetch them first.
cluster_name: dabo
max_workers: 4
idle_timeout_minutes: 2

provider:
  type: aws
  region: us-east-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

auth_mode: token

head_node_type: head
available_node_types:
  # The head holds the results, so it is not a spot instance. It runs no solver, so that every
  # timed run gets the same kind of core.
  head:
    resources: {CPU: 0}
    node_config:
      InstanceType: m7a.large
      ImageId: &image AMI_ID
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 30, VolumeType: gp3}
  # Each vCPU of a c7a is a physical core. On most other x86 types it is a hyperthread.
  spot:
    min_workers: 0
    max_workers: 4
    resources: {}
    node_config:
      InstanceType: c7a.4xlarge
      ImageId: *image
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}

file_mounts:
  ~/dabo-dist/README.md: README.md
  ~/dabo-dist/dabo_dist: dabo_dist
  ~/dabo-dist/instances: instances
  ~/dabo-dist/pyproject.toml: pyproject.toml
  ~/dabo-dist/requirements.txt: requirements.txt
  ~/dabo-dist/scripts: scripts
rsync_exclude: [__pycache__]

setup_commands:
  # The image's own first boot holds apt's lock for a while.
  - cloud-init status --wait || true
  - sudo apt-get update -qq && sudo apt-get -o DPkg::Lock::Timeout=300 install -y -qq python3-venv tmux
  - bash ~/dabo-dist/scripts/setup
  # `ray submit` runs bare `python` in a login shell.
  - |
    line='export PATH="$HOME/dabo-dist/.venv/bin:$PATH"'
    grep -qsxF "$line" ~/.bashrc || printf '\n%s\n' "$line" >>~/.bashrc

# The autoscaler replaces reclaimed workers through boto3.
head_setup_commands:
  - python -m pip install --quiet --constraint ~/dabo-dist/requirements.txt boto3

# Without GRPC_ENABLE_FORK_SUPPORT=0, a busy head often fails to take a ray:// connection.
head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n "$(ulimit -Hn)";
    GRPC_ENABLE_FORK_SUPPORT=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
    ray start --head --port=6379 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - ulimit -n "$(ulimit -Hn)"; ray start --address="$RAY_HEAD_IP:6379"
