"""The components of a ``gam``, its printout, and what its methods share."""

import numpy as np
import pandas as pd

from pystatmod.formulas.calls import ModelFit
from pystatmod.formulas.terms.formula import Formula
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.fitting.model import GamModel
from pystatmod.mgcv.fitting.posterior import Posterior
from pystatmod.rbase.conditions import warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.printing.formatting import format_number, format_numbers, round_digits
from pystatmod.rbase.values.arrays import Matrix, Positions, Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.inference.log_lik import LogLik

RESIDUAL_TYPES = ("deviance", "pearson", "response")
_EDF_PER_LINE = 7
_NOTICEABLE_DF = 0.005


class AdditiveFit(ModelFit):
    """The components of a ``GamFit``, which its summary and predictions are written against."""

    coefficients: "pd.Series[float]"
    family: LocationScaleFamily
    y: "pd.Series[float]"
    prior_weights: "pd.Series[float]"
    fitted_values: pd.DataFrame
    linear_predictors: pd.DataFrame
    rank: int
    aic: float
    sp: "pd.Series[float]"
    gcv_ubre: float
    outer_info: RList | None
    scale_estimated: bool
    scale: float
    method: str
    Vc: Matrix
    Vp: Matrix
    Ve: Matrix
    edf: "pd.Series[float]"
    edf1: "pd.Series[float]"
    edf2: Vector
    R: Matrix
    nsdf: Positions
    sig2: float
    smooth: list[RList]
    null_deviance: float
    full_sp: "pd.Series[float]"
    formula: list[Formula]
    model: pd.DataFrame
    control: RList
    df_residual: float
    optimizer: list[str]
    deviance: float

    _model: GamModel
    _posterior: Posterior
    _weights: Vector
    """The weights that the likelihood used, which are all one unless ``compat`` was false."""
    _log_likelihood: float

    def to_text(self, digits: int | None = None) -> str:
        lines = heading(self.family, self.formula)
        total = float(self.edf.sum())
        if self.smooth:
            texts = format_numbers(round_digits(smooth_edf(self), 4), 3)
            listed = "".join(
                f"{text} " + "\n" * (place % _EDF_PER_LINE == 0)
                for place, text in enumerate(texts, 1)
            )
            lines += ["", "Estimated degrees of freedom:"]
            lines += [f"{listed} total = {format_number(round_digits(total, 2))} "]
        else:
            lines += [f"Total model degrees of freedom {format_number(total)} "]
        size = len(self.coefficients)
        rank = f"rank: {self.rank}/{size}" if self.rank < size else ""
        return "\n".join([*lines, "", f"REML score: {format_number(self.gcv_ubre)}     {rank}"])


def heading(family: LocationScaleFamily, formulas: list[Formula]) -> list[str]:
    """The lines with which a fit, its summary and its anova begin."""
    return [family.to_text(), "Formula:", *(formula.to_text() for formula in formulas)]


def smooth_edf(fit: AdditiveFit) -> Vector:
    """The effective degrees of freedom of each smooth."""
    return np.array([fit._posterior.edf[smooth.columns].sum() for smooth in fit._model.smooths])


def covariance_of(fit: AdditiveFit, unconditional: bool, function: str) -> Matrix:
    """The Bayesian covariance, with or without the uncertainty of the smoothing parameters."""
    if not unconditional:
        return fit.Vp
    found, right = np.diag(fit.Vc), np.diag(fit._posterior.corrected.covariance)
    if not np.allclose(found, right, 1e-3, 0):
        error = np.abs(np.sqrt(found[right > 0] / right[right > 0]) - 1).max()
        size = f"a standard error is off by {error:.1%}"
        _warn_of_correction(function, "the unconditional covariance Vc", size)
    return fit.Vc


def _warn_of_correction(function: str, affected: str, size: str) -> None:
    problem = f'mgcv miscomputes {affected} when there is an "re" or "fs" smooth, and here {size}'
    warn_defect("gam-correction", function, problem, "fit with compat=False for the right number")


def reported_residuals(fit: AdditiveFit, type: str, function: str) -> Vector:
    """``residual_values``, with a warning if they hold the release's mistake."""
    if type == "pearson" and (factors := _pearson_mistake(fit)) is not None:
        warn_defect(
            "gammals-pearson",
            function,
            f"mgcv {fit._model.mgcv_version} divides Pearson residuals by phi in place of its "
            f"root, so these are {factors.min():.3g} to {factors.max():.3g} times the right ones",
            'fit with compat=False or mgcv_version="1.9-3"',
        )
    return residual_values(fit, type)


def _pearson_mistake(fit: AdditiveFit) -> Vector | None:
    if fit._model.compat and fit._model.release.wrong_pearson and fit.family.family == "gammals":
        return np.exp(-np.asarray(fit.fitted_values[1], dtype=np.float64) / 2)
    return None


def residual_values(fit: AdditiveFit, type: str, y: Vector | None = None) -> Vector:
    """The residuals of the rows that were fitted, for the model's response or another."""
    response = np.asarray(fit.y if y is None else y, dtype=np.float64)
    fitted = np.asarray(fit.fitted_values, dtype=np.float64)
    if type == "deviance":
        return np.sqrt(fit._weights) * fit.family.deviance_residuals(response, fitted)
    errors = response - fitted[:, 0]
    if type == "pearson":
        errors *= np.sqrt(fit._weights) / fit.family.spread(fitted)
        if (factors := _pearson_mistake(fit)) is not None:
            errors *= factors
    return errors


def vcov_gam(
    object: AdditiveFit, *, freq: bool = False, unconditional: bool = False
) -> pd.DataFrame:
    """The Bayesian covariance of the coefficients, or with ``freq`` the frequentist one."""
    names = object.coefficients.index
    covariance = object.Ve if freq else covariance_of(object, unconditional, "vcov")
    return pd.DataFrame(covariance, index=names, columns=names, copy=True)


def check_corrected_df(fit: AdditiveFit, function: str) -> None:
    """Warn if mgcv's mistake in ``Vc`` shows in the sum of ``edf2``."""
    error = abs(fit.edf2.sum() - fit._posterior.corrected.edf.sum())
    if error > _NOTICEABLE_DF:
        _warn_of_correction(function, "the degrees of freedom", f"they are off by {error:.2g}")


def log_lik_gam(object: AdditiveFit) -> LogLik:
    """The log-likelihood, whose degrees of freedom allow for the estimation of smoothness."""
    check_corrected_df(object, called_function("logLik"))
    df = min(float(object.edf2.sum()), len(object.edf2))
    return LogLik(object._log_likelihood, df, object.get_nobs())
