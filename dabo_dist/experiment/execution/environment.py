"""The environment variables under which the dispatcher, and so an embedded Ray, starts."""

import os
import site
from pathlib import Path

from dabo_dist.cache import cache_folder
from dabo_dist.engine.child import import_path
from dabo_dist.errors import InputError

_FILES = ("RAY_AUTH_TOKEN_PATH", "RAY_TLS_CA_CERT", "RAY_TLS_SERVER_CERT", "RAY_TLS_SERVER_KEY")
_FOLDERS = ("RAY_TMPDIR", "TMPDIR")

_EMBEDDED_DEFAULTS = {
    # At Ray's nice 15, any other program would starve the solvers.
    "RAY_worker_niceness": "0",
    # Nothing reads these without a dashboard, and they cost the solvers' CPU.
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    # On a crowded machine a new worker can need longer than Ray's 60 s.
    "RAY_worker_register_timeout_seconds": "600",
}


def dispatcher_environment(embedded: bool, scratch: Path) -> dict[str, str]:
    environment = os.environ | {
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    }
    # The address is already chosen, and Ray would put this one in the place of "auto".
    environment.pop("RAY_ADDRESS", None)
    # The dispatcher works in the scratch folder, where a relative path would mean something else.
    for name in (*_FILES, *_FOLDERS):
        if path := environment.get(name):
            environment[name] = os.path.abspath(os.path.expanduser(path))
    token = environment.get("RAY_AUTH_TOKEN_PATH")
    if token and not environment.get("RAY_AUTH_TOKEN") and not os.path.isfile(token):
        raise InputError(f"RAY_AUTH_TOKEN_PATH names {token}, and there is no such file")
    if not embedded:
        return environment
    # With this file in its HOME, a head does not probe the clouds' metadata addresses.
    (scratch / "ray_bootstrap_config.yaml").write_text("{}\n")
    environment.pop("RAY_JOB_CONFIG_JSON_ENV_VAR", None)
    private = {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # Keeps every listener on loopback.
        "HOME": str(scratch),
        "DABO_CACHE": str(cache_folder()),
        "PYTHONUSERBASE": site.getuserbase(),
        "PYTHONPATH": os.pathsep.join(import_path()),
    }
    return _EMBEDDED_DEFAULTS | environment | private
