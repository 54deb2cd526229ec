"""Deviations and statistics: frames in, frames out, no drawing."""

from dabo_dist.analysis.filters import Filters
from dabo_dist.analysis.study import Study, load_study
from dabo_dist.analysis.summaries import algorithm_summary, group_summary, suite_summary

__all__ = ["Filters", "Study", "algorithm_summary", "group_summary", "load_study", "suite_summary"]
