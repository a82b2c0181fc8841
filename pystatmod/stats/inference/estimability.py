"""Which predictions of a fit with aliased coefficients do not depend on how those were chosen."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.conditions import StatModError, warn, warn_defect
from pystatmod.rbase.printing.print_ import show_vector
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import Matrix, Positions
from pystatmod.rbase.values.tables import RVector
from pystatmod.solvers.products import cross_product, dense_blocks, take_columns
from pystatmod.stats.state import GlmState

RankDeficient: TypeAlias = Literal["warnif", "simple", "non-estim", "NA", "NAwarn"]

TOLERANCE = 1e-6
_SUBJECT = "prediction from rank-deficient fit"
_NO_ROWS = np.zeros(0, dtype=np.intp)


class DoubtfulPrediction(RVector):
    """Predictions with the 0-based positions of the non-estimable in ``attrs["non-estim"]``."""

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        rows = np.array(self.attrs["non-estim"], dtype=np.intp)
        listed = show_vector(rows + 1, self.index[rows]) if len(rows) else "integer(0)"
        return f'{super().to_text(digits, **options)}\nattr(,"non-estim")\n{listed}'


def _null_space(state: GlmState) -> Matrix:
    """An orthonormal basis of the changes in the coefficients that no fitted row notices."""
    solution, x = state.solution, state.problem.x
    aliased, whitener = solution.pivot[solution.rank :], solution.whitener()
    directions = np.eye(x.shape[1])[:, aliased]
    products = cross_product(x, state.weights, take_columns(x, aliased))
    directions -= whitener @ (whitener.T @ products)
    # Cross-products square the condition number, and a second pass restores the lost digits.
    left = sum(
        block.T @ (state.weights[rows, None] * (block @ directions))
        for rows, block in dense_blocks(x)
    )
    basis: Matrix = np.linalg.qr(directions - whitener @ (whitener.T @ left)).Q
    return basis


def _non_estimable(state: GlmState, x: DesignMatrix, tol: float) -> Positions:
    """The rows that have a share ``tol`` or more of their length in the null space."""
    basis, found = _null_space(state), np.zeros(len(x), dtype=bool)
    for rows, block in dense_blocks(x):
        found[rows] = np.linalg.norm(block @ basis, axis=1) >= tol * np.linalg.norm(block, axis=1)
    return np.flatnonzero(found)


@dataclass(frozen=True)
class DeficiencyRule:
    """What to do about rows that cannot be estimated. ``choice`` None is R 4.2's blanket warning.

    ``ignored`` is a choice that the user made, but which R's ``predict.glm`` does not pass on.
    """

    choice: str | None
    tol: float = TOLERANCE
    ignored: str | None = None

    @classmethod
    def of(cls, rankdeficient: str | None, tol: float, obeyed: bool = True) -> "DeficiencyRule":
        if not (tol := as_number(tol, "tol")) > 0:
            raise StatModError(f"tol must be positive: found {tol}")
        default = "warnif" if Change.PREDICT_TESTS_ESTIMABILITY.applies() else None
        given = default
        if rankdeficient is not None:
            given = match_arg(rankdeficient, get_args(RankDeficient), "rankdeficient")
        if obeyed or (given, tol) == (default, TOLERANCE):
            return cls(given, tol)
        return cls(default, ignored="tol" if given == default else "rankdeficient")

    @property
    def gives_nan(self) -> bool:
        return self.choice in ("NA", "NAwarn")

    def doubtful_rows(self, state: GlmState, x: DesignMatrix) -> Positions:
        """The rows of new data to mark. Gives the warnings that hold for any type of prediction."""
        if state.solution.rank == x.shape[1]:
            return _NO_ROWS
        rows = _NO_ROWS
        if self.choice is None:
            warn("prediction from a rank-deficient fit may be misleading")
        elif self.choice == "simple":
            warn(f'{_SUBJECT}; consider predict(., rankdeficient="NA")')
        else:
            rows = _non_estimable(state, x, self.tol)
        if self.choice == "warnif" and len(rows):
            warn(f'{_SUBJECT}; attr(*, "non-estim") has doubtful cases: see .attrs["non-estim"]')
        if self.ignored and (len(rows) or self.choice is None):
            warn_defect(
                "predict-rankdeficient",
                "predict",
                f"these are R's numbers, but R ignores {self.ignored}= for a glm",
                "use compat=False to have it obeyed",
            )
        return rows

    def blanked(self, values: Matrix, rows: Positions) -> Matrix:
        """The predictions, with nan in the doubtful rows if that was asked for."""
        if not (self.gives_nan and len(rows)):
            return values
        if self.choice == "NAwarn":
            warn(f"{_SUBJECT}: NAs produced for non-estimable cases")
        values = values.copy()
        values[rows] = np.nan
        return values

    def marked(self, values: "pd.Series[float]", rows: Positions) -> "pd.Series[float]":
        """The predictions, with a list of the doubtful rows if that was asked for."""
        if self.choice != "non-estim" and (self.gives_nan or not len(rows)):
            return values
        listed = DoubtfulPrediction(values)
        listed.attrs = {"non-estim": rows.tolist()}
        return listed
