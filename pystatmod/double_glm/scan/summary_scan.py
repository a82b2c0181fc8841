"""``summary`` of a scan: its statuses, the inflation of its tests and its top hits."""

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList

_TESTS = {"P": "mean", "DISP_P": "dglm's dispersion", "ROBUST_P": "robust"}
_NOT_PRINTED = ("A2", "SE", "DISP_SE")
_MOST_STATUSES = 6
_FAMILY_WISE_LEVEL = 0.05


class DglmScanSummary(RList):
    """``status`` counts the statuses. By test, ``inflation`` is the genomic inflation, and
    ``significant`` the number of p-values that pass Bonferroni's 0.05. ``top`` has the rows of
    ``to_frame()`` with the smallest p-values for the variance: the robust ones, if there are any.
    """

    heading: str
    status: "pd.Series[int]"
    inflation: "pd.Series[float]"
    significant: "pd.Series[int]"
    top: pd.DataFrame

    def to_text(self, digits: int | None = None) -> str:
        digits, top = check_digits(digits, 3), self["top"]
        lines = [self["heading"], status_line(self["status"])]
        if len(tests := self["inflation"].dropna()):
            lines.append(f"\n{'Test':<28} Inflation  Pass Bonferroni")
        for test, inflation in tests.items():
            label = f"{test} ({_TESTS[test]})"
            lines.append(f"{label:<28} {inflation:9.3f}  {self['significant'][test]:15d}")
        if len(top):
            shown = top.drop(columns=[name for name in _NOT_PRINTED if name in top])
            text = shown.to_string(index=False, na_rep="NA", float_format=f"{{:.{digits}g}}".format)
            lines += [f"\nTop hits, by {_ranking_test(top)}:", text]
        return "\n".join(lines)


def status_line(counts: "pd.Series[int]") -> str:
    statuses = [f"{count} {status}" for status, count in counts.head(_MOST_STATUSES).items()]
    return "Status: " + ", ".join(statuses + ["..."] * (len(counts) > _MOST_STATUSES))


def genomic_inflation(p_values: Vector) -> float:
    """The median p-value's chi-square on one degree of freedom, over its value under the null."""
    known = p_values[~np.isnan(p_values)]
    if not len(known):
        return np.nan
    return float(special.chdtri(1, np.median(known)) / special.chdtri(1, 0.5))


def _ranking_test(table: pd.DataFrame) -> str:
    return next((test for test in reversed(_TESTS) if test in table and table[test].count()), "P")


def summarise_table(table: pd.DataFrame, heading: str, top: int) -> DglmScanSummary:
    """The summary of what ``to_frame`` gives."""
    tests = {test: table[test].to_numpy(dtype=np.float64) for test in _TESTS if test in table}
    levels = {test: _FAMILY_WISE_LEVEL / max(1, table[test].count()) for test in tests}
    return DglmScanSummary(
        heading=heading,
        status=table["STATUS"].value_counts(),
        inflation=pd.Series({test: genomic_inflation(p) for test, p in tests.items()}),
        significant=pd.Series({test: int((p < levels[test]).sum()) for test, p in tests.items()}),
        top=table.loc[table[_ranking_test(table)].dropna().nsmallest(top).index],
    )
