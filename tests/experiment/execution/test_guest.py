"""Sweeps on a cluster that Ray's own autoscaler steers, and that has other users.

Its workers are real Ray nodes, which Ray's provider for tests starts on this machine.
"""

import json
import os
import signal
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import yaml
from ray.autoscaler._private.fake_multi_node import node_provider
from ray.autoscaler._private.util import prepare_config

from dabo_dist import read_runs
from dabo_dist.engine.cores import physical_cores
from dabo_dist.experiment.execution.embedded import free_ports

pytestmark = pytest.mark.slow
AWS = yaml.safe_load((Path(__file__).parents[3] / "cluster/aws.yaml").read_text())

# The autoscaler loads this. It lets a node start on a crowded machine too.
PROVIDER = """
from unittest.mock import patch
from ray._private import parameter, services
from ray.autoscaler._private.fake_multi_node.node_provider import FakeMultiNodeProvider
from dabo_dist.experiment.execution.embedded import allow_slow_agents

class Provider(FakeMultiNodeProvider):
    def create_node_with_resources_and_labels(self, *arguments):
        with (
            patch.object(parameter, "RayParams", parameter.RayParams),
            patch.object(services, "start_ray_process", services.start_ray_process),
        ):
            allow_slow_agents()
            super().create_node_with_resources_and_labels(*arguments)
"""

# Each run notes its node and its solver process, and lingers while the file `hold` exists.
NOTED = """
import os, pathlib, time

def search(run, tenths=1000):
    lab = pathlib.Path({lab!r})
    run.offer(range(run.jobs))
    with open(lab / "starts", "a") as starts:
        print(os.environ["RAY_CLOUD_INSTANCE_ID"], os.getppid(), file=starts)
    for _ in range(tenths):
        time.sleep(0.1 * (lab / "hold").exists())
"""

# As the driver's sitecustomize.py.
SHORT_TURNS = """
import sys

if "dabo_dist.experiment.execution.dispatcher_process" in sys.orig_argv:
    from dabo_dist.experiment.execution import turns

    turns._TURN_S = 3
"""

OTHER_JOB = """
import sys, time, ray
ray.init(sys.argv[1])
if sys.argv[2] == "too much":
    task = ray.remote(num_gpus=1)(lambda: None).remote()
    group = ray.util.placement_group([{"CPU": 1}] * 3)
    print("waiting", flush=True)
    time.sleep(600)
elif sys.argv[2] == "task":
    ray.get(ray.remote(num_cpus=2)(lambda: None).remote())
else:
    assert ray.util.placement_group([{"CPU": 1}] * 2).wait(150)
"""


def autoscaling_config(address):
    """aws.yaml with machines of this one's making: at most one worker, of two cores."""
    worker = {"CPU": 2, "object_store_memory": 2**27}
    spot = AWS["available_node_types"]["spot"]
    return prepare_config(AWS) | {
        "max_workers": 1,
        "idle_timeout_minutes": 0.2,
        "file_mounts": {},
        "provider": {
            "type": "external",
            "module": "provider.Provider",
            "gcs_address": address,
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "disable_launch_config_check": True,
        },
        "head_node_type": node_provider.FAKE_HEAD_NODE_TYPE,
        "available_node_types": {
            node_provider.FAKE_HEAD_NODE_TYPE: {"resources": {"CPU": 0}, "node_config": {}},
            "worker": spot | {"resources": worker, "max_workers": 1},
        },
    }


def is_a_living_raylet(process):
    with suppress(psutil.NoSuchProcess):
        return process.name() == "raylet" and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture(scope="module")
def cluster(launch):
    # Ray's socket paths are too long under pytest's own temporary folders.
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as folder:
        home, ports = Path(folder), free_ports()
        port, client_port = next(ports), next(ports)
        address, outside = f"127.0.0.1:{port}", f"ray://127.0.0.1:{client_port}"
        (home / "provider.py").write_text(PROVIDER)
        (home / "sitecustomize.py").write_text(SHORT_TURNS)
        # With this file in its HOME, a head does not probe for a cloud.
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        (config := home / "cluster.yaml").write_text(json.dumps(autoscaling_config(address)))
        env = {
            "GRPC_ENABLE_FORK_SUPPORT": "0",
            "HOME": folder,
            "PYTHONPATH": os.pathsep.join([folder, str(Path(__file__).parents[3])]),
            "RAY_TMPDIR": folder,
            "RAY_AUTH_TOKEN": "the-token-of-this-test",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
            "RAY_worker_niceness": "0",
        }
        autoscaling = {
            "AUTOSCALER_UPDATE_INTERVAL_S": "1",
            "RAY_FAKE_CLUSTER": "1",
            "RAY_enable_autoscaler_v2": "1",
            "RAY_CLOUD_INSTANCE_ID": node_provider.FAKE_HEAD_NODE_ID,
            "RAY_OVERRIDE_NODE_ID_FOR_TESTING": node_provider.FAKE_HEAD_NODE_ID,
        }
        head = launch(
            *("--head", "--block", "--num-cpus=0", "--include-dashboard=false", f"--port={port}"),
            *(f"--ray-client-server-port={client_port}", f"--autoscaling-config={config}"),
            program=("-u", "-m", "dabo_dist.experiment.execution.ray_start"),
            env=env | autoscaling,
            start_new_session=True,
        )

        def workers():
            family = head.process.children(recursive=True)
            return sum(map(is_a_living_raylet, family)) - 1

        try:
            head.until(lambda: "Ray runtime started" in head.said)
            yield SimpleNamespace(address=address, outside=outside, env=env, workers=workers)
        finally:
            os.killpg(head.process.pid, signal.SIGKILL)


@pytest.fixture
def sweep(cluster, launch, tmp_path):
    (tmp_path / "noted.py").write_text(NOTED.format(lab=str(tmp_path)))
    (tmp_path / "hold").touch()
    (tmp_path / "starts").touch()
    study = "--instances extrusion --algorithms noted.py --time-limit 1 --hang-timeout 600"
    flags = (*study.split(), "--no-mlflow", "--out", "out")
    return lambda *more: launch("sweep", *flags, *more, env=cluster.env, cwd=tmp_path)


@pytest.fixture
def starts(tmp_path):
    return lambda: [line.split() for line in (tmp_path / "starts").read_text().splitlines()]


def test_a_sweep_scales_up_from_no_workers_leaves_a_draining_one_and_scales_down_to_none(
    cluster, sweep, starts, launch, until, tmp_path
):
    assert cluster.workers() == 0
    driver = sweep("--seeds", 12, "--address", cluster.address)
    driver.until(lambda: len(starts()) == 2)
    drained = starts()[0][0]
    notice = launch(
        *("drain-node", "--address", cluster.address, "--node-id", drained),
        *("--reason", "DRAIN_NODE_REASON_PREEMPTION", "--reason-message", "outbid"),
        program=("-m", "ray.scripts.scripts"),
        env=cluster.env,
    )
    assert notice.finish() == 0, notice.said
    (tmp_path / "hold").unlink()
    assert driver.finish() == 0, driver.said

    assert [node == drained for node, _ in starts()] == [True] * 2 + [False] * 10
    assert driver.said.count("is being drained") == 1
    runs = read_runs(tmp_path / "out")
    assert runs["attempts"].to_list() == [1] * 12
    assert set(runs["shared_cores"]) == {len(physical_cores()) < 2}
    until(lambda: cluster.workers() == 0)


def test_other_jobs_get_all_the_cores_that_they_wait_for_and_the_sweep_then_goes_on(
    cluster, sweep, starts, launch
):
    def solvers():
        return {solver for _, solver in starts()}

    def other_job(kind):
        return launch(cluster.address, kind, program=("-c", OTHER_JOB), env=cluster.env)

    hopeless = other_job("too much")
    hopeless.until(lambda: "waiting" in hopeless.said)
    driver = sweep("--seeds", 5000, "--param", "tenths=3", "--address", cluster.outside)
    driver.until(lambda: len(starts()) > 50)
    assert len(solvers()) <= 2, "it gave way though that could help nobody"
    for kind in "task", "placement group":
        other = other_job(kind)
        assert other.finish() == 0, other.said
        before = solvers()
        driver.until(lambda before=before: len(solvers() - before) == 2)
    assert driver.stop(signal.SIGINT) == 130
    assert "Other jobs wait for cores" in driver.said
    assert "failed" not in driver.said.lower()
