"""What can be checked of the cluster files without their clouds and schedulers."""

import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
CLUSTER = ROOT / "cluster"
LAUNCHER_FILES = ["onprem.yaml", "aws.yaml"]


def load(name):
    return list(yaml.safe_load_all((CLUSTER / name).read_text()))[-1]


def needed_to_install():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    files = {"pyproject.toml", "requirements.txt", project["project"]["readme"]}
    return {*files, *wheel["packages"], *wheel["force-include"]}


@pytest.mark.parametrize("name", LAUNCHER_FILES)
def test_a_launcher_file_meets_rays_schema_and_keeps_token_authentication(name):
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(load(name))
    validate_config(config)
    assert config["auth_mode"] == "token"
    # Ray's own defaults install a nightly Ray, and open its dashboard to the network.
    assert not re.search(r"\.whl|0\.0\.0\.0", yaml.safe_dump(config, width=1000))


@pytest.mark.parametrize("name", LAUNCHER_FILES)
def test_a_launcher_file_ships_all_that_installing_needs(name):
    mounts = load(name)["file_mounts"]
    assert mounts == {f"~/dabo-dist/{path}": path for path in {*needed_to_install(), "scripts"}}


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
@pytest.mark.parametrize("name", LAUNCHER_FILES)
def test_a_launcher_files_commands_pass_shellcheck(name):
    lines = [line for key, value in load(name).items() if "commands" in key for line in value]
    # SC2016 asks whether a $ in single quotes is meant. It is: the line goes into .bashrc.
    command = ["shellcheck", "--shell=bash", "--exclude=SC2016", "-"]
    lint = subprocess.run(command, input="\n".join(lines), capture_output=True, text=True)
    assert lint.returncode == 0, lint.stdout


def test_the_image_gets_all_that_installing_needs():
    copies = re.findall(r"^COPY (.*) \S+$", (CLUSTER / "Dockerfile").read_text(), re.MULTILINE)
    admitted = re.findall(
        r"^!(.*)", (CLUSTER / "Dockerfile.dockerignore").read_text(), re.MULTILINE
    )
    assert set(" ".join(copies).split()) == set(admitted) == needed_to_install()


def test_the_ray_job_names_the_pinned_ray_and_writes_to_its_volume():
    job = load("rayjob.yaml")["spec"]
    cluster = job["rayClusterSpec"]
    assert f"\nray=={cluster['rayVersion']}\n" in (ROOT / "requirements.txt").read_text()
    assert cluster["authOptions"] == {"mode": "token"}
    (mount,) = cluster["headGroupSpec"]["template"]["spec"]["containers"][0]["volumeMounts"]
    words = shlex.split(job["entrypoint"])
    assert Path(words[words.index("--out") + 1]).is_relative_to(mount["mountPath"])


def test_the_ray_job_holds_no_idle_worker_and_does_not_wait_for_ever():
    job = load("rayjob.yaml")["spec"]
    (workers,) = job["rayClusterSpec"]["workerGroupSpecs"]
    assert job["rayClusterSpec"]["enableInTreeAutoscaling"]
    assert (workers["replicas"], workers["minReplicas"]) == (0, 0)
    (container,) = workers["template"]["spec"]["containers"]
    whole_study_s = 33 * 3600
    assert whole_study_s / container["resources"]["limits"]["cpu"] < job["activeDeadlineSeconds"]


def test_kuberays_autoscaler_can_make_workers_from_the_ray_job():
    from ray.autoscaler._private.kuberay.autoscaling_config import (
        _derive_autoscaling_config_from_ray_cr,
    )

    cluster = {"metadata": {"name": "dabo", "namespace": "default"}}
    cluster["spec"] = load("rayjob.yaml")["spec"]["rayClusterSpec"]
    config = _derive_autoscaling_config_from_ray_cr(cluster)
    solvers = config["available_node_types"]["solvers"]
    assert (solvers["min_workers"], solvers["max_workers"] * solvers["resources"]["CPU"]) == (0, 64)
    assert config["idle_timeout_minutes"] == 1
