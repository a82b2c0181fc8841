"""Comparison of results and whole scripts with R's."""

from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.checks import assert_matches_r, compare_with_r
from pystatmod.crosscheck.report import Report, Tolerance

__all__ = ["RNotAvailable", "Report", "Tolerance", "assert_matches_r", "compare_with_r"]
