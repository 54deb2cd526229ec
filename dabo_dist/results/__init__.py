"""The run record, its Parquet schema, and the folder that stores a sweep."""

from dabo_dist.results.files import DamagedFileError
from dabo_dist.results.inputs import (
    read_config_text,
    read_custom_best_known,
    read_design,
    read_published,
)
from dabo_dist.results.instances import read_instances, read_shops
from dabo_dist.results.layout import existing_folder
from dabo_dist.results.lock import is_locked, locked
from dabo_dist.results.retired import read_retired
from dabo_dist.results.schema import (
    DESIGN_SCHEMA,
    FORMAT_VERSION,
    PUBLISHED_SCHEMA,
    RUN_SCHEMA,
    Record,
    run_id,
    to_frame,
)
from dabo_dist.results.store import Store, read_runs, write_folder

__all__ = [
    "DESIGN_SCHEMA",
    "FORMAT_VERSION",
    "PUBLISHED_SCHEMA",
    "RUN_SCHEMA",
    "DamagedFileError",
    "Record",
    "Store",
    "existing_folder",
    "is_locked",
    "locked",
    "read_config_text",
    "read_custom_best_known",
    "read_design",
    "read_instances",
    "read_published",
    "read_retired",
    "read_runs",
    "read_shops",
    "run_id",
    "to_frame",
    "write_folder",
]
