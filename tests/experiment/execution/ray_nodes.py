"""A Ray cluster of several nodes on loopback, steered by a line of JSON for each change."""

import json
import sys
from contextlib import redirect_stdout
from unittest.mock import patch

from ray._private import parameter, services
from ray.cluster_utils import Cluster

from dabo_dist.experiment.execution.embedded import allow_slow_agents


def add_node(cluster, **options):
    """Each node needs ports of its own, so what `allow_slow_agents` changes is put back."""
    with (
        patch.object(parameter, "RayParams", parameter.RayParams),
        patch.object(services, "start_ray_process", services.start_ray_process),
    ):
        allow_slow_agents()
        return cluster.add_node(**options)


def main(temp_dir, dashboard_port):
    answers = sys.stdout
    with redirect_stdout(sys.stderr):
        head = {"num_cpus": 0, "temp_dir": temp_dir, "dashboard_port": int(dashboard_port)}
        cluster = Cluster()
        add_node(cluster, include_dashboard=True, **head)
        print(cluster.address, file=answers, flush=True)
        nodes = {}
        for line in sys.stdin:
            name, environment = json.loads(line)
            if environment is None:
                cluster.remove_node(nodes.pop(name), allow_graceful=False)
            else:
                variables = {"NODE_NAME": name, **environment}
                nodes[name] = add_node(cluster, node_name=name, env_vars=variables)
            print("done", file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
