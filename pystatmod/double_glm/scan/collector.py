"""Putting a scan's result together from chunks that arrive in any order."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.double_glm.scan.chunks import ChunkResult
from pystatmod.double_glm.scan.notes import OK, Tally, status_of
from pystatmod.double_glm.scan.result import COMPONENTS, DglmScan
from pystatmod.double_glm.scan.rows import TESTS, ScanRows
from pystatmod.double_glm.scan.scanner import Setup
from pystatmod.formulas.syntax.deparse import deparse
from pystatmod.formulas.values.tables import Index
from pystatmod.rbase.values.arrays import Matrix
from pystatmod.rbase.values.make_names import make_unique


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

    def __init__(self, setup: Setup, labels: Index) -> None:
        self.setup, self.labels, count = setup, labels, len(labels)
        self.tally = Tally()
        self.codes: set[int] = set()
        self._robust_p_values, self._frequencies = np.full((2, count), np.nan)
        self._orders: dict[str, set[tuple[str, ...]]] = {}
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

    def add(self, start: int, chunk: ChunkResult) -> None:
        columns = slice(start, start + chunk.width)
        self._robust_p_values[columns] = chunk.robust_p_values
        self._frequencies[columns] = chunk.frequencies
        self.codes |= set() if chunk.code is None else {chunk.code}
        for rows in chunk.parts:
            self._add_rows(start, rows)

    def _add_rows(self, start: int, rows: ScanRows) -> None:
        at, series = start + rows.positions, self._series
        series["m2loglik"][at], series["iter"][at] = rows.m2loglik, rows.iterations
        series["nobs"][at] = rows.nobs
        for position, notes in zip(at.tolist(), rows.notes, strict=True):
            if notes:
                series["status"][position] = sys.intern(status_of(notes))
                self.tally.add(position, notes)
        for table, (names, values) in rows.tables.items():
            # Level 1 of a factor x and a variable x1 would share a name.
            names = tuple(make_unique(list(names)))
            self._orders.setdefault(table, set()).add(names)
            for j, name in enumerate(names):
                self._statistics(table, name)[at] = values[:, :, j]

    def _frames(self, table: str) -> dict[str, pd.DataFrame]:
        names = _merged(self._orders.get(table, ()))
        values = np.empty((3, len(names), len(self.labels)))
        for j, name in enumerate(names):
            values[:, j] = self._statistics(table, name).T
            del self._values[table, name]
        return {
            key: pd.DataFrame(part.T, self.labels, names, copy=False)
            for key, part in zip(COMPONENTS[table], values, strict=True)
        }

    def result(self, markers: pd.DataFrame | None) -> DglmScan:
        """``markers`` describes the columns, if they came from a ``GenotypeSource``."""
        plan, template = self.setup.scanner.plan, self.setup.template
        designs = {"mean": template.mean, "dispersion": template.dispersion} if template else {}
        if not self._orders:
            self._orders = {table: {tuple(design.names)} for table, design in designs.items()}
        components: dict[str, Any] = self._frames("mean") | self._frames("dispersion")
        for key, values in self._series.items():
            components[key] = pd.Series(values, self.labels, name=key, copy=False)
        if plan.options.lrt:
            self._orders["lrt"] = {TESTS}
            components |= self._frames("lrt")
        if plan.options.robust:
            key = "robust_p_value"
            components[key] = pd.Series(self._robust_p_values, self.labels, name=key)
        scan = DglmScan(components)
        scan._variable, scan._heading = plan.variable, heading(self.setup, len(self.labels))
        scan._covariates = {
            table: [] if plan.scans_response else np.array(design.names)[~design.varies].tolist()
            for table, design in designs.items()
        }
        if markers is not None:
            scan._markers = markers.reset_index(drop=True).assign(A1_FREQ=self._frequencies)
        return scan


def heading(setup: Setup, count: int) -> str:
    plan = setup.scanner.plan
    mean, dispersion = (terms.formula for terms in plan.terms)
    family, method = plan.options.family, "REML" if plan.options.reml else "ML"
    return (
        f"Double glms of {count} column{'s' * (count != 1)} as {plan.variable}: "
        f"{family['family']} family, {family['link']} link, {method}\n"
        f"Mean: {mean}\nDispersion: ~{deparse(dispersion.rhs)}"
    ) + ("" if setup.match is None else f"\nSamples: {setup.match.report}; {plan.frame.n} used")
