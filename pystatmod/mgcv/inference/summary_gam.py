"""``summary`` of a ``gam``."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from pystatmod.formulas.terms.formula import Formula
from pystatmod.mgcv.additive_fit import AdditiveFit, heading, smooth_edf, vcov_gam
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.inference.smooth_tests import SmoothTest, variance_component_test, wald_test
from pystatmod.mgcv.linalg import descending_eigen, numerical_rank
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.printing.print_coefmat import show_coefmat
from pystatmod.rbase.values.arrays import EPSILON, Matrix, Vector
from pystatmod.rbase.values.rlist import RList

SMOOTH_TITLE = "Approximate significance of smooth terms:"


class GamSummary(RList):
    """The result of ``summary_gam``."""

    p_coeff: "pd.Series[float]"
    se: "pd.Series[float]"
    p_t: "pd.Series[float]"
    p_pv: "pd.Series[float]"
    residual_df: float
    m: int
    chi_sq: "pd.Series[float]"
    s_pv: Vector
    scale: float
    family: LocationScaleFamily
    formula: list[Formula]
    n: int
    dev_expl: float
    edf: Vector
    cov_scaled: pd.DataFrame
    p_table: pd.DataFrame | None
    pTerms_table: pd.DataFrame | None
    s_table: pd.DataFrame | None
    method: str
    sp_criterion: float
    rank: int
    np: int

    def to_text(self, digits: int | None = None, signif_stars: bool = True) -> str:
        digits = check_digits(digits, 4)
        lines = heading(self.family, self.formula)
        if self.p_table is not None:
            table = show_coefmat(self.p_table, digits, signif_stars)
            lines += ["", "Parametric coefficients:", table]
        lines += [""]
        if self.s_table is not None:
            table = show_coefmat(self.s_table, digits, signif_stars, cs_ind=0, has_Pvalue=True)
            lines += [SMOOTH_TITLE, table]
        lines += [""]
        if self.rank < self.np:
            lines += [f"Rank: {self.rank}/{self.np}"]
        lines += [f"Deviance explained = {100 * self.dev_expl:4.3g}%"]
        lines += [f"-REML = {self.sp_criterion:6.5g}  Scale est. = 1         n = {self.n}"]
        return "\n".join(lines)


@checked()
@quiet_floats
def summary_gam(object: AdditiveFit, *, freq: bool = False, re_test: bool = True) -> GamSummary:
    """Test the coefficients and smooths of a ``gam`` (mgcv's ``summary.gam``).

    Parameters
    ----------
    object : GamFit
    freq : bool
        Use the frequentist covariance, not the Bayesian one, for the parametric terms.
    re_test : bool
        Whether to test random effects and other fully penalised smooths, which can be slow.

    Returns
    -------
    GamSummary
        mgcv's components. The tables are ``p_table`` for coefficients, ``pTerms_table`` for
        parametric terms and ``s_table`` for smooths; ``dev_expl`` is the deviance explained.

    Examples
    --------
    >>> fit = gam(["accel ~ s(times, k=20)", "~ s(times)"], gaulss, data("mcycle"))
    >>> summary_gam(fit).s_table.index.tolist()
    ['s(times)', 's.1(times)']
    """
    covariance = vcov_gam(object, freq=freq)
    errors = pd.Series(np.sqrt(np.diag(covariance)), index=covariance.index)
    parametric = object._model.parametric_columns
    estimates, their_errors = object.coefficients.iloc[parametric], errors.iloc[parametric]
    z = estimates / their_errors
    p_values = pd.Series(2 * ndtr(-np.abs(z.to_numpy())), index=z.index)
    coefficient_table = pd.DataFrame(
        np.column_stack([estimates, their_errors, z, p_values]),
        index=z.index,
        columns=["Estimate", "Std. Error", "z value", "Pr(>|z|)"],
    )
    terms = _term_table(object, covariance.to_numpy())
    smooths = _smooth_table(object, re_test)
    return GamSummary(
        {
            "p.coeff": estimates,
            "se": errors,
            "p.t": z,
            "p.pv": p_values,
            "residual.df": object.df_residual,
            "m": len(object.smooth),
            "chi.sq": smooths["Chi.sq"],
            "s.pv": smooths["p-value"].to_numpy(),
            "scale": 1.0,
            "r.sq": None,
            "family": object.family,
            "formula": object.formula,
            "n": len(object.y),
            "dev.expl": float(1 - np.divide(object.deviance, object.null_deviance)),
            "edf": smooths["edf"].to_numpy(),
            "dispersion": 1.0,
            "pTerms.pv": terms["p-value"],
            "pTerms.chi.sq": terms["Chi.sq"].to_numpy(),
            "pTerms.df": terms["df"].to_numpy(),
            "cov.unscaled": covariance,
            "cov.scaled": covariance,
            "p.table": coefficient_table if len(coefficient_table) else None,
            "pTerms.table": terms if len(terms) else None,
            "s.table": smooths if len(smooths) else None,
            "method": "-REML",
            "sp.criterion": object.gcv_ubre,
            "rank": object.rank,
            "np": len(errors),
        }
    )


def _term_table(fit: AdditiveFit, covariance: Matrix) -> pd.DataFrame:
    terms = fit._model.parametric_terms
    rows = np.empty((len(terms), 3))
    for row, term in zip(rows, terms, strict=True):
        variances, axes = descending_eigen(covariance[term.columns, term.columns])
        rank = numerical_rank(variances, EPSILON**0.5) if len(variances) > 1 else 1
        scores = fit._posterior.coefficients[term.columns] @ axes[:, :rank]
        statistic = np.sum(scores**2 / variances[:rank])
        row[:] = rank, statistic, chdtrc(rank, statistic)
    labels = [term.label for term in terms]
    return pd.DataFrame(rows, index=labels, columns=["df", "Chi.sq", "p-value"])


def _smooth_table(fit: AdditiveFit, re_test: bool) -> pd.DataFrame:
    labels, rows = [], []
    for smooth, edf in zip(fit._model.smooths, smooth_edf(fit), strict=True):
        can_vanish = bool(smooth.basis.penalties) and not smooth.basis.null_dimension
        if re_test or not can_vanish:
            labels.append(smooth.label)
            rows.append((edf, *(_test_variance if can_vanish else _test_function)(fit, smooth)))
    columns = ["edf", "Ref.df", "Chi.sq", "p-value"]
    return pd.DataFrame(np.reshape(rows, (-1, 4)), index=labels, columns=columns)


def _test_function(fit: AdditiveFit, smooth: Smooth) -> SmoothTest:
    own = smooth.columns
    edf = float(fit._posterior.edf_for_tests[own].sum())
    if not smooth.basis.penalties:
        edf = round(edf, 8)
    return wald_test(fit._posterior.coefficients[own], fit.Vp[own, own], fit.R[:, own], edf)


def _test_variance(fit: AdditiveFit, smooth: Smooth) -> SmoothTest:
    own, random = np.zeros((2, len(fit.Vp)), dtype=bool)
    own[smooth.columns] = True
    for other in fit._model.smooths:
        random[other.columns] = other is not smooth and other.basis.kind == "effect"
    coefficients, penalty = fit._posterior.coefficients, fit._posterior.penalty
    return variance_component_test(coefficients, fit.Vp, fit.R, penalty, own, random)
