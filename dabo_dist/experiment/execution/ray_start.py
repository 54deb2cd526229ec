"""`ray start` for a crowded machine: python -m dabo_dist.experiment.execution.ray_start OPTIONS

cluster/slurm.sh starts its nodes with it. Two nodes on one machine get different agents' ports.
"""

import sys

from ray.scripts.scripts import start

from dabo_dist.experiment.execution.embedded import allow_slow_agents

if __name__ == "__main__":
    allow_slow_agents()
    start(sys.argv[1:], prog_name="ray start")
