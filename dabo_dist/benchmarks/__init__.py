"""The catalogue of benchmark instances: names, suites, best-known values and downloads."""

from dabo_dist.benchmarks.catalogue import SUITES, canonical_name, recognise, suite_of
from dabo_dist.benchmarks.records import (
    OWN_CLAIM,
    OWN_SOURCE,
    BestKnown,
    best_known,
    best_known_table,
)
from dabo_dist.benchmarks.sources import MissingDataError

__all__ = [
    "OWN_CLAIM",
    "OWN_SOURCE",
    "SUITES",
    "BestKnown",
    "MissingDataError",
    "best_known",
    "best_known_table",
    "canonical_name",
    "recognise",
    "suite_of",
]
