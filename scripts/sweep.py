"""`dabo sweep` on the Ray cluster that this host belongs to.

ray submit cluster/onprem.yaml scripts/sweep.py -- paper
ray job submit -- python scripts/sweep.py paper
"""

import os
import sys

from dabo_dist.cli.main import main

if __name__ == "__main__":
    # An --address among the arguments, or in a config, still comes first.
    if not os.environ.get("RAY_ADDRESS") or os.environ["RAY_ADDRESS"].startswith("http"):
        os.environ["RAY_ADDRESS"] = "auto"
    main(["sweep", *sys.argv[1:]])
