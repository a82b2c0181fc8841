"""What leaving out each observation would do to an lm, or to one step of a glm's iteration."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import linalg

from pystatmod.formulas.design.coded_matrix import CodedMatrix, row_blocks
from pystatmod.formulas.values.tables import Index
from pystatmod.rbase.conditions import warn_defect
from pystatmod.rbase.printing.formatting import NOT_A_NUMBER
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import EPSILON, Mask, Matrix, Positions, Vector
from pystatmod.rbase.values.rlist import Lazy
from pystatmod.solvers.blocks import map_blocks
from pystatmod.stats.linear_fit import LinearFit, is_generalized
from pystatmod.stats.state import GlmState

# Above this leverage, 1 - h is accurate only if h comes from the full QR.
_HIGH_LEVERAGE = 0.9999
_FULL_LEVERAGE = 1 - 10 * EPSILON
# A coded matrix is too large for that QR, and its leverages have about 11 digits.
_FULL_CODED_LEVERAGE = 1 - 1e-9


def leverages(state: GlmState) -> Vector:
    hat = state.solution.leverages(state.problem.x, state.weights)
    if isinstance(state.problem.x, CodedMatrix):
        hat[hat > _FULL_CODED_LEVERAGE] = 1.0
    elif hat.max() > _HIGH_LEVERAGE:
        basis = state.decomposition.basis()
        hat[state.used] = np.einsum("ij,ij->i", basis, basis)
        hat[hat > _FULL_LEVERAGE] = 1.0
    return hat


@dataclass(frozen=True, eq=False, repr=False)
class CaseLayout:
    """The rows of a measure of influence: not those of zero weight, but the excluded ones too."""

    index: "Index | None"
    gaps: Positions
    counted: Mask | None

    @classmethod
    def of(cls, state: GlmState) -> "CaseLayout":
        labels, counted, gaps = state.labels, state.problem.prior > 0, np.zeros(0, dtype=np.intp)
        index, omitted = labels.index, labels.frame and labels.frame.omitted
        if omitted and omitted.exclude:
            gaps = omitted.positions - np.arange(len(omitted))
            index = labels.padded(pd.Series(counted, index)).index
            counted = np.insert(counted, gaps, True)
        if counted.all():
            return cls(index, gaps, None)
        return cls(None if index is None else index[counted], gaps, counted)

    def arranged(self, values: Vector | Matrix, filler: float) -> Vector | Matrix:
        if len(self.gaps):
            values = np.insert(values, self.gaps, filler, axis=0)
        return values if self.counted is None else values[self.counted]


def undefined_as_nan(values: Vector, residuals: Vector) -> Vector:
    """R's NaN for what is not finite, and its NA where there is no residual."""
    marked = np.where(np.isfinite(values), values, NOT_A_NUMBER)
    return np.where(np.isnan(residuals), np.nan, marked)


@dataclass(frozen=True, eq=False, repr=False)
class Deletion:
    """For each case, its leverage and residuals, and the scale and coefficients without it.

    ``working`` holds the weighted working residuals, where the selected R is guided by them.
    """

    index: "Index | None"
    hat: Vector
    sigma: Vector
    deviance: Vector
    pearson: Vector
    changes: Lazy
    working: Vector | None = None

    @property
    def residuals(self) -> Vector:
        """Those from which the scales and the changes are made."""
        return self.deviance if self.working is None else self.working

    def with_residuals(self, residuals: Vector) -> "Deletion":
        if self.working is None:
            return replace(self, deviance=residuals)
        return replace(self, working=residuals)

    def labelled(self, values: Vector) -> "pd.Series[float]":
        return pd.Series(values, self.index, copy=False)

    def scaled_changes(self, state: GlmState) -> Matrix:
        errors = np.sqrt(state.solution.unscaled_covariance().diagonal())
        values: Matrix = self.changes.compute() / errors
        values /= self.sigma[:, None]
        return values

    def fit_changes(self) -> Vector:
        values = self.residuals * np.sqrt(self.hat) / (self.sigma * (1 - self.hat))
        return undefined_as_nan(values, self.residuals)

    def cook(self, dispersion: float, rank: int) -> Vector:
        values = (self.pearson / (1 - self.hat)) ** 2 * self.hat / (dispersion * rank)
        return undefined_as_nan(values, self.pearson)


def _changes_by_full_qr(state: GlmState, layout: CaseLayout, predicted: Vector) -> Matrix:
    """Dividing by a tiny 1 - h would magnify the rounding of the quicker way."""
    qr, rank, used = state.decomposition, state.solution.rank, state.used
    changes = np.zeros((len(used), rank), order="F")
    scaled = qr.basis().T * predicted[used]
    changes[used] = linalg.solve_triangular(
        qr.triangle()[:rank, :rank], scaled, check_finite=False
    ).T
    return layout.arranged(changes, 0.0)


def _coefficient_changes(state: GlmState, layout: CaseLayout, predicted: Vector) -> Matrix:
    """``predicted`` is the residual that each row would have if it were left out."""
    solution, x = state.solution, state.problem.x
    inverse = solution.inverse_factor()
    whitener = solution.whitener()
    changes = np.empty((len(x), solution.rank), order="F")

    def block(rows: slice) -> None:
        # Multiplying by the covariance instead would square the condition number.
        whitened = (x[rows] @ whitener).T
        whitened *= np.sqrt(state.weights[rows]) * predicted[rows]
        changes[rows] = (inverse @ whitened).T

    if isinstance(x, CodedMatrix):
        # With hundreds of columns, the usual blocks would take more room than the result.
        for rows in row_blocks(*changes.shape):
            block(rows)
    else:
        map_blocks(block, len(x))
    return layout.arranged(changes, 0.0)


def uses_working_residuals(model: LinearFit) -> bool:
    return is_generalized(model) and Change.INFLUENCE_BY_WORKING_RESIDUALS.applies()


def warn_of_signs(model: LinearFit, function: str) -> None:
    """A deviance residual has the sign of y - mu, where the coefficients need that of eta."""
    if not is_generalized(model) or uses_working_residuals(model):
        return
    state = model.glm_state
    if model["rank"] and (state.problem.kernel.mu_eta(state.eta)[state.used] < 0).any():
        warn_defect(
            "influence-sign",
            function,
            "these are R's numbers, but before R 4.6 the changes in the coefficients and in the "
            "linear predictor have the wrong sign for a decreasing link, such as this "
            f"{model['family']['link']} link",
            'use set_r_version("4.6") for the right ones',
        )


def delete_each(model: LinearFit) -> Deletion:
    state, df, units = model.glm_state, model["df.residual"], model._residual_units()
    layout, hat = CaseLayout.of(state), leverages(state)
    deviance = model._bare_residuals("deviance") / units
    is_working = uses_working_residuals(model)
    residuals = model._weighted_residuals() if is_working else deviance
    predicted = np.where(hat < 1, residuals / (1 - hat), 0.0)
    whole = np.sqrt(np.float64(residuals @ residuals if is_working else model.get_deviance()) / df)
    if model["rank"]:
        sigma = np.sqrt((residuals @ residuals - residuals * predicted) / (df - 1))
    else:
        sigma = np.full(len(hat), whole)
    # If any row was dropped, R replaces every undefined scale by that of the whole fit.
    sigma[np.isnan(sigma)] = whole if "na.action" in model else NOT_A_NUMBER
    is_delicate = ((hat > _HIGH_LEVERAGE) & (hat < 1)).any()
    by_qr = is_delicate and not isinstance(state.problem.x, CodedMatrix)
    return Deletion(
        layout.index,
        layout.arranged(hat, 0.0),
        layout.arranged(sigma, whole),
        layout.arranged(deviance, np.nan),
        layout.arranged(model._bare_residuals("pearson") / units, np.nan),
        Lazy(_changes_by_full_qr if by_qr else _coefficient_changes, state, layout, predicted),
        layout.arranged(residuals, np.nan) if is_working else None,
    )
