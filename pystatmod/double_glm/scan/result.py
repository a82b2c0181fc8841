"""The result of a scan, put together from rows that arrive in any order."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.notes import OK, Tally, status_of
from pystatmod.double_glm.scan.rows import ScanRows
from pystatmod.formulas.values.tables import Index
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_ import show_frame
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rbase.values.make_names import make_unique

_COMPONENTS = {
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

    _variable: str
    _heading: str

    def to_text(self, digits: int | None = None) -> str:
        """The models, the commonest statuses, and the columns that stand out in the dispersion."""
        digits, counts = check_digits(digits, 4), self["status"].value_counts()
        statuses = [f"{count} {status}" for status, count in counts.head(_SHOWN).items()]
        lines = [self._heading, "Status: " + ", ".join(statuses + ["..."] * (len(counts) > _SHOWN))]
        name = coefficient_of_interest(self, "dispersion_p_value")
        if name is not None and (p_values := self["dispersion_p_value"][name]).notna().any():
            best = p_values.reset_index(drop=True).dropna().nsmallest(_SHOWN).index
            heads = ("Estimate", "Std. Error", "Pr(>|z|)")
            table = pd.DataFrame(
                {
                    head: self[key][name].to_numpy()[best]
                    for head, key in zip(heads, _COMPONENTS["dispersion"], strict=True)
                },
                index=p_values.index[best],
            )
            lines += [
                f"\nSmallest p-values of {name} in the dispersion:",
                show_frame(table, digits),
            ]
        return "\n".join(lines)


def coefficient_of_interest(scan: DglmScan, component: str) -> str | None:
    """The first coefficient that names the scanned variable, or else the last, if there is any."""
    names: list[str] = list(scan[component].columns)
    pattern = re.compile(rf"(?<![\w.]){re.escape(scan._variable)}(?![a-z_.])")
    own = [scan._variable] if scan._variable in names else filter(pattern.search, names)
    return next(iter(own), names[-1] if names else None)


def _merged(orders: Iterable[Sequence[str]]) -> list[str]:
    """Every name once, in an order that agrees with the longest list, then with the others."""
    merged: list[str] = []
    for order in sorted(orders, key=lambda names: (-len(names), names)):
        place = len(merged)
        for name in reversed(order):
            if name not in merged:
                merged.insert(place, name)
            place = merged.index(name)
    return merged


class Collector:
    """The rows so far. Coefficients are matched by name, since a factor's levels can vary."""

    def __init__(self, labels: Index) -> None:
        self.labels, count = labels, len(labels)
        self.tally = Tally()
        self.orders: dict[str, set[tuple[str, ...]]] = {}
        self._values: dict[tuple[str, str], Matrix] = {}
        self._series = {
            "m2loglik": np.full(count, np.nan),
            "iter": np.zeros(count, dtype=np.int64),
            "nobs": np.zeros(count, dtype=np.int64),
            "status": np.array([OK] * count, dtype=object),
        }

    def _statistics(self, table: str, name: str) -> Matrix:
        if (table, name) not in self._values:
            self._values[table, name] = np.full((len(self.labels), 3), np.nan)
        return self._values[table, name]

    def add(self, rows: ScanRows) -> None:
        at, series = rows.positions, self._series
        series["m2loglik"][at], series["iter"][at] = rows.m2loglik, rows.iterations
        series["nobs"][at] = rows.nobs
        for position, notes in zip(at.tolist(), rows.notes, strict=True):
            if notes:
                series["status"][position] = sys.intern(status_of(notes))
                self.tally.add(position, notes)
        for table, (names, values) in rows.tables.items():
            # Level 1 of a factor x and a variable x1 would share a name.
            names = tuple(make_unique(list(names)))
            self.orders.setdefault(table, set()).add(names)
            for j, name in enumerate(names):
                self._statistics(table, name)[at] = values[:, :, j]

    def _frames(self, table: str) -> dict[str, pd.DataFrame]:
        names = _merged(self.orders.get(table, ()))
        values = np.empty((3, len(names), len(self.labels)))
        for j, name in enumerate(names):
            values[:, j] = self._statistics(table, name).T
            del self._values[table, name]
        return {
            key: pd.DataFrame(part.T, self.labels, names, copy=False)
            for key, part in zip(_COMPONENTS[table], values, strict=True)
        }

    def result(self) -> DglmScan:
        components: dict[str, Any] = self._frames("mean") | self._frames("dispersion")
        for key, values in self._series.items():
            components[key] = pd.Series(values, self.labels, name=key, copy=False)
        return DglmScan(components | (self._frames("lrt") if "lrt" in self.orders else {}))
