"""The data files that come with the package."""

import csv
from pathlib import Path


def shipped_path(name: str) -> Path:
    """A wheel holds `instances/` inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "instances" / name
    return installed if installed.exists() else package.parent / "instances" / name


def shipped_rows(name: str) -> list[dict[str, str]]:
    with shipped_path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
