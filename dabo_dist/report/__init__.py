"""Figures, tables and the HTML page."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from dabo_dist.cache import cache_folder

if TYPE_CHECKING:
    from dabo_dist.analysis import Filters


def write_report(folder: str | os.PathLike[str], filters: "Filters | None" = None) -> Path:
    """Writes a sweep's report into its `report` folder, and returns the path of the page."""
    from dabo_dist.report.writer import write

    return write(Path(folder), filters)


def summary_html(folder: str | os.PathLike[str]) -> str:
    """A sweep's conclusion and standings as a piece of HTML, for a notebook."""
    from dabo_dist.report.page.rendering import summary

    return summary(folder)


def _keep_matplotlib_out_of_home() -> None:
    """Its first import makes a settings folder in the home of someone who has never used it."""
    config_home = os.environ.get("XDG_CONFIG_HOME") or "~/.config"
    settings = (f"{config_home}/matplotlib", "~/.matplotlib")
    if not any(os.path.isdir(os.path.expanduser(folder)) for folder in settings):
        os.environ.setdefault("MPLCONFIGDIR", str(cache_folder() / "matplotlib"))


_keep_matplotlib_out_of_home()
