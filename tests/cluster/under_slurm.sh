#!/usr/bin/env bash
# under_slurm.sh LAB
# Starts munge and Slurm on the two test hosts, and submits cluster/slurm.sh from LAB twice: once
# until its time limit, and once more with Ray broken on the second host.
# LAB holds .venv and gated.py. The environment names the hosts (HEAD_IP, WORKER_IP, SSH_KEY).
set -euxo pipefail
script=$PWD/cluster/slurm.sh
cd "$1"

until_true() {
  { set +x; } 2>/dev/null
  for _ in $(seq 600); do
    if "$@"; then set -x && return; fi
    sleep 0.5
  done
  return 1
}

# two-hosts has given us a /run of our own, which the hosts share.
mkdir -p /run/munge /run/slurm
head -c 128 /dev/urandom >/run/munge/key
chmod 600 /run/munge/key
munged --force --key-file=/run/munge/key --log-file="$PWD/munged.log" --seed-file=/run/munge/seed

export SLURM_CONF=$PWD/slurm.conf
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(198.18.0.1)
SlurmUser=root
StateSaveLocation=/run/slurm/state
SlurmctldPidFile=/run/slurm/slurmctld.pid
SlurmctldLogFile=$PWD/slurmctld.log
SlurmdSpoolDir=$PWD/spool-%n
SlurmdPidFile=/run/slurm/%n.pid
SlurmdLogFile=$PWD/%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
MailProg=/bin/true
MessageTimeout=60
NodeName=host2 NodeAddr=$HEAD_IP CoresPerSocket=1 ThreadsPerCore=2 RealMemory=4096
NodeName=host3 NodeAddr=$WORKER_IP CoresPerSocket=1 ThreadsPerCore=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES
CONF
# The hosts have no cgroups. Slurm uses none here, but would stop if it looked for them.
echo CgroupPlugin=cgroup/v1 >cgroup.conf
mkdir spool-host2 spool-host3
slurmctld
for host in "$HEAD_IP" "$WORKER_IP"; do
  ssh -i "$SSH_KEY" -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null "root@$host" \
    "SLURM_CONF=$(printf %q "$SLURM_CONF") /usr/sbin/slurmd"
done

submit() {
  sbatch --parsable --nodes=2 --cpus-per-task=1 --output="$1.out" "$script" --out study \
    --instances extrusion --algorithms gated.py --seeds 8 --iterations 3 --hang-timeout 600
}
has_ended() { [ -z "$(squeue --noheader --jobs "$1")" ]; }
is_stuck() { [[ -e held-host2 && -e held-host3 ]] || has_ended "$1"; }

touch gate
job=$(submit first)
until_true is_stuck "$job"
scontrol update JobId="$job" EndTime=now+2
until_true has_ended "$job"
scontrol show job "$job" >first.state
cp -r study after-first

# Each node has one core of two hyperthreads.
two_runs_a_node() { sbatch --test-only --nodes=2 --cpus-per-task=2 "$@" "$script" 2>&1 || true; }
two_runs_a_node >on-cores.said
two_runs_a_node --threads-per-core=2 >on-hyperthreads.said

mv gate broken-host3
job=$(submit second)
until_true has_ended "$job"
scontrol show job "$job" >second.state
ps -eo args >processes
