"""A Ray cluster of several nodes on loopback, steered by a line of JSON for each change."""

import json
import sys
from contextlib import redirect_stdout

from ray.cluster_utils import Cluster


def main(temp_dir, dashboard_port):
    answers = sys.stdout
    with redirect_stdout(sys.stderr):
        head = {"num_cpus": 0, "temp_dir": temp_dir, "dashboard_port": int(dashboard_port)}
        cluster = Cluster(initialize_head=True, head_node_args=head | {"include_dashboard": True})
        print(cluster.address, file=answers, flush=True)
        nodes = {}
        for line in sys.stdin:
            name, environment = json.loads(line)
            if environment is None:
                cluster.remove_node(nodes.pop(name), allow_graceful=False)
            else:
                nodes[name] = cluster.add_node(env_vars={"NODE_NAME": name, **environment})
            print("done", file=answers, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
