"""Installing the project. No registry is used: a new environment borrows this one's libraries."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from dabo_dist.results import read_runs

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OFFLINE = ["--quiet", "--no-index", "--no-build-isolation"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pins(name):
    lines = (ROOT / name).read_text().splitlines()
    return [line for line in lines if not line.startswith("#")]


def pinned_versions(name):
    return dict(line.split()[0].split("==") for line in pins(name))


def borrowing_environment(folder):
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return packages


@pytest.fixture
def checkout(tmp_path):
    copy = tmp_path / "my checkout"
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    return copy


@pytest.mark.slow
def test_a_wheel_and_a_git_url_install_a_working_command(tmp_path, checkout):
    run("git", "init", cwd=checkout)
    run("git", "add", ".", cwd=checkout)
    run("git", "-c", "user.name=t", "-c", "user.email=t@localhost", "commit", "-mt", cwd=checkout)
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", tmp_path, checkout)
    sources = {"wheel": next(tmp_path.glob("*.whl")), "git": f"git+{checkout.as_uri()}"}
    installed = {}
    for name, source in sources.items():
        package = borrowing_environment(tmp_path / name) / "dabo_dist"
        pip = [tmp_path / name / "bin/python", "-m", "pip", "install", *OFFLINE]
        run(*pip, "--ignore-installed", "--no-deps", source)
        files = {path.relative_to(package) for path in package.rglob("*") if path.is_file()}
        installed[name] = {str(path) for path in files if path.suffix != ".pyc"}
    shipped = [path for path in (checkout / "dabo_dist").rglob("*") if path.is_file()]
    needed = {str(path.relative_to(checkout / "dabo_dist")) for path in shipped}
    shutil.rmtree(checkout)
    assert installed["wheel"] == installed["git"] >= {*needed, "instances/best_known.csv"}

    solve = "solve ta001 --algorithm neh --json"
    solved = json.loads(run(tmp_path / "git/bin/dabo", *solve.split(), cwd=tmp_path))
    assert (solved["value"], solved["best_known"]) == (1286, 1278)
    sweep = "sweep quick --instances extrusion --algorithms neh --objectives makespan --seeds 1"
    assert "ARD" in run(tmp_path / "wheel/bin/dabo", *sweep.split(), cwd=tmp_path)
    results = tmp_path / "results/quick"
    assert read_runs(results)["value"].to_list() == [1802]
    assert (results / "report/index.html").is_file()
    assert (results / "tracking/embedded.synced").is_file()


@pytest.mark.slow
def test_the_script_heals_a_failed_first_install_and_then_installs_only_on_change(
    tmp_path, checkout
):
    """Its uv always fails, so pip has to take over."""
    (uv := tmp_path / "uv").write_text("#!/bin/sh\necho uv failed >&2\nexit 1\n")
    uv.chmod(0o755)
    environment = {**os.environ, "PYTHON": sys.executable, "PATH": f"{tmp_path}:{os.defpath}"}
    environment |= {"PIP_NO_INDEX": "1", "PYTHONPATH": sysconfig.get_path("purelib")}

    def dabo():
        command = [checkout / "scripts/dabo", "--version"]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    requirements = checkout / "requirements.txt"
    pinned = requirements.read_text()
    requirements.write_text(pinned + "numpy==0\n")
    failed = dabo()
    assert (failed.returncode, "did not finish" in failed.stderr) == (1, True)
    (debris := checkout / ".venv/half-a-package").touch()

    requirements.write_text(pinned)
    healed = dabo()
    assert healed.stdout == f"dabo-dist {PROJECT['version']}\n", healed.stderr
    assert "uv failed\nInstalling with pip" in healed.stderr
    assert not debris.exists()
    assert dabo().stderr == ""

    (users_file := checkout / ".venv/mine").touch()
    requirements.write_text(pinned + "# changed\n")
    assert "Installing" in dabo().stderr
    assert users_file.exists()


def test_the_script_says_when_python_is_missing(checkout):
    environment = {**os.environ, "PYTHON": "no-such-python"}
    done = subprocess.run(
        checkout / "scripts/dabo", env=environment, capture_output=True, text=True
    )
    assert (done.returncode, "Python 3.11 or later" in done.stderr) == (2, True)


def test_the_script_passes_over_a_python_for_which_ray_has_no_wheel(tmp_path, checkout):
    newer = tmp_path / "python3.15"
    newer.write_text(
        f"#!{sys.executable}\nimport sys\nsys.version_info = (3, 15, 0)\nexec(sys.argv[2])"
    )
    newer.chmod(0o755)
    environment = {**os.environ, "PYTHON": str(newer)}
    done = subprocess.run(
        checkout / "scripts/setup", env=environment, capture_output=True, text=True
    )
    assert (done.returncode, "up to 3.14" in done.stderr) == (2, True)
    assert not (checkout / ".venv").exists()


def write_wheel(folder, name, tag="py3-none-any"):
    folder.mkdir(parents=True)
    with zipfile.ZipFile(folder / f"{name}-1-{tag}.whl", "w") as wheel:
        about = f"{name}-1.dist-info"
        wheel.writestr(f"{name}.py", "")
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{about}/RECORD", "")
    (folder / "index.html").write_text(f'<a href="{name}-1-{tag}.whl">{name}</a>')


@pytest.mark.slow
def test_uv_finds_packages_where_pip_is_told_to_look(tmp_path):
    from uv import find_uv_bin

    places = {"first": "main/first", "second": "extra/second", "third": "links"}
    for name, place in places.items():
        write_wheel(tmp_path / place, name)
    write_wheel(tmp_path / "extra/first", "first", tag="cp27-none-win32")
    url = tmp_path.as_uri()
    (tmp_path / "pip.conf").write_text(
        f"[global]\nindex-url = {url}/overruled\n"
        f"extra-index-url =\n  {url}/missing\n  {url}/extra\n"
        f"[install]\nindex-url = {url}/main\n"
    )
    environment = {
        **{"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), "PIP_FIND_LINKS": "links nowhere"},
        **{"PIP_NO_CACHE_DIR": "1", "UV_OFFLINE": "1", "HOME": str(tmp_path)},
    }
    uv = [sys.executable, ROOT / "scripts/like_pip.py", find_uv_bin(), "pip", "install"]
    run(*uv, "--python", sys.executable, "--target", "got", *places, cwd=tmp_path, env=environment)
    assert {path.stem for path in tmp_path.glob("got/*.py")} == places.keys()


def test_every_dependency_has_a_lower_bound():
    assert [line for line in PROJECT["dependencies"] if ">=" not in line] == []


def test_only_ci_names_the_folder_of_other_peoples_files(checkout):
    files = [path for path in checkout.rglob("*") if path.is_file()]
    naming = [path for path in files if b"../" + b"shared" in path.read_bytes()]
    assert naming == [checkout / ".ci/run"]


def test_the_pins_are_exact_name_no_host_and_satisfy_the_project():
    assert (
        pinned_versions("requirements.txt").items()
        < pinned_versions("requirements-dev.txt").items()
    )
    for line in pins("requirements-dev.txt"):
        assert re.fullmatch(r"[\w-]+==[\w.]+( ; [^/@]+)?", line)
    for name, wanted in [
        ("requirements.txt", PROJECT["dependencies"]),
        ("requirements-dev.txt", PROJECT["optional-dependencies"]["dev"]),
    ]:
        versions = pinned_versions(name)
        for requirement in map(Requirement, wanted):
            assert versions[canonicalize_name(requirement.name)] in requirement.specifier


def test_every_library_that_the_package_imports_is_a_declared_dependency():
    imported = set()
    for path in (ROOT / "dabo_dist").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    declared = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"]}
    providers = packages_distributions()
    undeclared = [
        module
        for module in imported - sys.stdlib_module_names - {"dabo_dist", "annotationlib"}  # of 3.14
        if not declared & set(map(canonicalize_name, providers[module]))
    ]
    assert undeclared == []


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="needs shellcheck")
def test_the_shell_scripts_pass_shellcheck():
    folders = [ROOT / name for name in (".ci", "cluster", "scripts", "tests/cluster")]
    files = [path for folder in folders for path in folder.iterdir() if path.is_file()]
    scripts = [path for path in files if path.read_bytes().startswith(b"#!/usr/bin/env bash")]
    assert ROOT / "cluster/slurm.sh" in scripts
    run("shellcheck", *scripts)
