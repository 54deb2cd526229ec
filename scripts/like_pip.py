"""python scripts/like_pip.py UV_COMMAND...

Runs uv with pip's settings for indexes, certificates and proxies, which uv does not read itself.
A variable of uv's that is already set wins.
"""

import ast
import os
import subprocess
import sys
from urllib.parse import urlsplit
from urllib.request import url2pathname


def pip_settings() -> dict[str, str]:
    """What `pip install` would use: the environment over its own section over the global one."""
    listed = subprocess.run(
        [sys.executable, "-m", "pip", "config", "list"], capture_output=True, text=True
    )
    entries = [line.split("=", 1) for line in listed.stdout.splitlines() if "=" in line]
    settings = {}
    for section in ("global.", "install."):
        for key, value in entries:
            if key.startswith(section):
                settings[key.removeprefix(section)] = ast.literal_eval(value)
    for name, value in os.environ.items():
        if name.startswith("PIP_") and value:
            settings[name.removeprefix("PIP_").lower().replace("_", "-")] = value
    return settings


def existing(places: str) -> list[str]:
    """pip passes over a folder that is missing, where uv would stop."""

    def exists(place: str) -> bool:
        url = urlsplit(place)
        return url.scheme not in ("", "file") or os.path.exists(url2pathname(url.path))

    return list(filter(exists, map(os.path.expanduser, places.split())))


def main() -> None:
    settings, command = pip_settings(), sys.argv[1:]

    def setting(*names: str) -> str:
        return next((settings[name] for name in names if name in settings), "")

    def is_on(name: str) -> bool:
        return setting(name).lower() in ("1", "true", "yes", "on", "y", "t")

    for_uv = {
        "UV_INDEX_URL": setting("index-url"),
        "UV_EXTRA_INDEX_URL": " ".join(existing(setting("extra-index-url"))),
        # pip looks in every index, and uv by default only in the first that knows the package.
        "UV_INDEX_STRATEGY": "unsafe-best-match" if setting("extra-index-url") else "",
        "UV_FIND_LINKS": ",".join(existing(setting("find-links"))),
        "UV_CONSTRAINT": " ".join(setting("constraint").split()),
        "UV_INSECURE_HOST": " ".join(setting("trusted-host").split()),
        "UV_HTTP_TIMEOUT": setting("timeout", "default-timeout").partition(".")[0],
        "UV_NO_CACHE": "true" if is_on("no-cache-dir") else "",
        "UV_SYSTEM_CERTS": "true",
        "SSL_CERT_FILE": setting("cert"),
        "SSL_CLIENT_CERT": setting("client-cert"),
        "ALL_PROXY": setting("proxy"),
    }
    environment = {name: value for name, value in for_uv.items() if value} | os.environ
    os.execvpe(command[0], command + ["--no-index"] * is_on("no-index"), environment)


if __name__ == "__main__":
    main()
