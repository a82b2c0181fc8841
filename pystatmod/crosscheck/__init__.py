"""Comparison of results and whole scripts with R's."""

from pystatmod.crosscheck.bridge import RNotAvailable
from pystatmod.crosscheck.checks import assert_matches_r, compare_with_r
from pystatmod.crosscheck.report import Report, Tolerance
from pystatmod.crosscheck.scripts.compare_scripts import compare_scripts
from pystatmod.crosscheck.scripts.r_functions import r_functions
from pystatmod.crosscheck.scripts.script_report import ScriptReport

__all__ = [
    "RNotAvailable",
    "Report",
    "ScriptReport",
    "Tolerance",
    "assert_matches_r",
    "compare_scripts",
    "compare_with_r",
    "r_functions",
]
