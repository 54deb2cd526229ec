"""Finds the benchmark files that the package does not carry, and downloads OR-Library's."""

import os
from collections.abc import Iterator
from pathlib import Path

from dabo_dist.benchmarks.catalogue import canonical_name, suite_named
from dabo_dist.cache import cache_folder
from dabo_dist.errors import InputError

ORLIB_FILE = "flowshop1.txt"
ORLIB_URL = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/flowshop1.txt"
ORLIB_SHA256 = "c7f50ed7204d91509f00bef71e7e0c6fbe4ad800a6c30bd5a298f8d3c07d002f"
ORLIB_SUITES = ("carlier", "reeves", "heller")
OWN_COPIES = {
    "vrf": "Get the files of Vallada, Ruiz and Framinan (2015), named like VFR100_20_1_Gap.txt, "
    "and put them in a folder that DABO_DATA names.",
    "hfs": "Get the hybrid shops of Naderi, Ruiz and Roshanaei (INFORMSJoC/2021.0326), name each "
    "by its number there, like hfs_0091.txt, and put them in a folder that DABO_DATA names.",
}
"""The suites with a file for each instance, which only the user can get, and how."""

_SILENCE_S = 4
_DOWNLOAD_S = 8
_SUBFOLDER_DEPTH = 3


class MissingDataError(InputError):
    """A benchmark is known, but its file is not on this machine."""


def data_folders() -> list[Path]:
    parts = os.environ.get("DABO_DATA", "").split(os.pathsep)
    return [Path(part).expanduser() for part in parts if part]


def cached_orlib() -> Path:
    return cache_folder() / "instances" / ORLIB_FILE


def find_orlib() -> Path | None:
    for path in _data_files():
        if path.name.lower() == ORLIB_FILE:
            return path
    return cached_orlib() if os.path.isfile(cached_orlib()) else None


def find_own_copies() -> dict[str, Path]:
    """The files of the suites in OWN_COPIES, by canonical name."""
    found: dict[str, Path] = {}
    for path in _data_files():
        name = canonical_name(path.stem)
        if name and suite_named(name) in OWN_COPIES and path.suffix.lower() in (".txt", ""):
            found.setdefault(name, path)
    return found


def download_orlib() -> Path:
    """Fetch the file into the cache, from the mirror DABO_ORLIB_URL if that is set."""
    import threading

    import pooch

    url = os.environ.get("DABO_ORLIB_URL") or ORLIB_URL
    target = cached_orlib()
    failures: list[Exception] = []

    def retrieve() -> None:
        try:
            downloader = pooch.HTTPDownloader(timeout=_SILENCE_S)
            pooch.retrieve(url, ORLIB_SHA256, target.name, target.parent, downloader=downloader)
        except Exception as error:
            failures.append(error)

    pooch.get_logger().setLevel("WARNING")
    # Socket timeouts do not cover a name look-up that hangs, so the whole fetch gets a deadline.
    thread = threading.Thread(target=retrieve, daemon=True)
    thread.start()
    thread.join(_DOWNLOAD_S)
    if thread.is_alive() or failures:
        raise MissingDataError(
            f"the Carlier, Reeves and Heller instances are in OR-Library's {ORLIB_FILE}, which "
            f"could not be downloaded ({_reason(failures[0] if failures else None)}).\n"
            f"Get it from {ORLIB_URL}\n"
            f"and run `dabo instances fetch --from FILE`, or put it in {target.parent} "
            "or in a folder that DABO_DATA names."
        )
    return target


def _reason(error: Exception | None) -> str:
    import requests

    if error is None or isinstance(error, requests.Timeout):
        return "the server did not answer in time"
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, requests.ConnectionError):
        return "no connection to the server"
    if "SHA256" in str(error):
        return "the server sent a file with another SHA-256"
    return str(error)


def _data_files() -> Iterator[Path]:
    for root in data_folders():
        for folder, subfolders, files in os.walk(root, followlinks=True):
            deep = len(Path(folder).relative_to(root).parts) >= _SUBFOLDER_DEPTH
            subfolders[:] = [] if deep else sorted(s for s in subfolders if not s.startswith("."))
            yield from (Path(folder, file) for file in sorted(files))
