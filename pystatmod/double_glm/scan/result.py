"""The result of a scan."""

import re
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.summary_scan import DglmScanSummary, status_line, summarise_table
from pystatmod.rbase.arguments import as_count
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_ import show_frame

COMPONENTS = {
    "mean": ("coefficients", "se", "p_value"),
    "dispersion": ("dispersion_coefficients", "dispersion_se", "dispersion_p_value"),
    "lrt": ("lrt_chisq", "lrt_df", "lrt_p_value"),
}
_SHOWN = 6


class DglmScan(Fit):
    """Double glms of the columns of a matrix. Each component has a row for each column."""

    coefficients: pd.DataFrame
    se: pd.DataFrame
    p_value: pd.DataFrame
    dispersion_coefficients: pd.DataFrame
    dispersion_se: pd.DataFrame
    dispersion_p_value: pd.DataFrame
    m2loglik: "pd.Series[float]"
    iter: "pd.Series[int]"
    nobs: "pd.Series[int]"
    status: "pd.Series[str]"
    lrt_chisq: pd.DataFrame
    lrt_df: pd.DataFrame
    lrt_p_value: pd.DataFrame
    robust_p_value: "pd.Series[float]"

    _variable: str
    _heading: str
    # For each submodel, the coefficients that have nothing to do with the scanned variable.
    _covariates: dict[str, list[str]] | None = None
    _markers: pd.DataFrame | None = None

    def to_frame(self) -> pd.DataFrame:
        """A row for each column, as the command ``pystatmod scan`` writes it.

        ``BETA``, ``SE`` and ``P`` are those of the scanned variable's first coefficient in the
        mean, and ``DISP_BETA``, ``DISP_SE`` and ``DISP_P`` in the dispersion. ``ROBUST_P`` needs
        ``robust=True``. ``CHROM``, ``POS``, ``A1``, ``A2`` and ``A1_FREQ`` need ``read_plink``.
        """
        labels = self["status"].index
        described = {"ID": labels.to_flat_index()} if self._markers is None else self._markers
        columns: dict[Any, Any] = {name: values.array for name, values in described.items()}
        columns["N"] = self["nobs"].array
        for table, prefix in (("mean", ""), ("dispersion", "DISP_")):
            name = _tested_coefficient(self, table)
            for head, key in zip(("BETA", "SE", "P"), COMPONENTS[table], strict=True):
                values = np.full(len(labels), np.nan) if name is None else self[key][name].array
                columns[prefix + head] = values
        if "robust_p_value" in self:
            columns["ROBUST_P"] = self["robust_p_value"].array
        return pd.DataFrame(columns | {"STATUS": self["status"].array})

    def summary(self, top: int = 10) -> DglmScanSummary:
        """The statuses, each test's genomic inflation, and the ``top`` hits for the variance."""
        return summarise_table(self.to_frame(), self._heading, as_count(top, "top"))

    def to_text(self, digits: int | None = None) -> str:
        """The models, the commonest statuses, and the columns that stand out in the dispersion."""
        digits = check_digits(digits, 4)
        lines = [self._heading, status_line(self["status"].value_counts())]
        name = coefficient_of_interest(self, "dispersion")
        if name is not None and (p_values := self["dispersion_p_value"][name]).notna().any():
            best = p_values.reset_index(drop=True).dropna().nsmallest(_SHOWN).index
            heads = ("Estimate", "Std. Error", "Pr(>|z|)")
            table = pd.DataFrame(
                {
                    head: self[key][name].to_numpy()[best]
                    for head, key in zip(heads, COMPONENTS["dispersion"], strict=True)
                },
                index=p_values.index[best],
            )
            if "robust_p_value" in self:
                table["Robust p"] = self["robust_p_value"].to_numpy()[best]
            lines += [
                f"\nSmallest p-values of {name} in the dispersion:",
                show_frame(table, digits),
            ]
        return "\n".join(lines)


def _own_coefficient(scan: DglmScan, table: str) -> str | None:
    """The first coefficient that names the scanned variable."""
    covariates = (scan._covariates or {}).get(table, ())
    names: list[str] = [name for name in scan[COMPONENTS[table][0]] if name not in covariates]
    pattern = re.compile(rf"(?<![\w.]){re.escape(scan._variable)}(?![a-z_.])")
    own = [scan._variable] if scan._variable in names else filter(pattern.search, names)
    return next(iter(own), None)


def _tested_coefficient(scan: DglmScan, table: str) -> str | None:
    """The scanned variable's. If that is the response, the last coefficient stands in."""
    response = scan._heading.partition("Mean: ")[2].partition("~")[0]
    if re.search(rf"(?<![\w.]){re.escape(scan._variable)}(?![\w.])", response):
        return coefficient_of_interest(scan, table)
    return _own_coefficient(scan, table)


def coefficient_of_interest(scan: DglmScan, table: str) -> str | None:
    """A submodel's first coefficient of the scanned variable, or else its last, if it has any."""
    names: list[str] = list(scan[COMPONENTS[table][0]])
    return _own_coefficient(scan, table) or (names[-1] if names else None)
