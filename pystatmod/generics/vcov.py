"""The generic function ``vcov``."""

from collections.abc import Callable
from typing import Any, overload

import pandas as pd

from pystatmod.generics.generic import shows_arguments
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.mgcv.additive_fit import vcov_gam
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.stats.generalized.accessors import vcov_glm, vcov_summary
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary
from pystatmod.stats.linear.result import LmFit
from pystatmod.stats.linear.summary_lm import LmSummary, vcov_lm_summary


@overload
def vcov(object: LmFit | LmSummary, complete: bool = True) -> pd.DataFrame: ...
@overload
def vcov(
    object: NegbinFit, complete: bool = True, dispersion: float | None = 1
) -> pd.DataFrame: ...
@overload
def vcov(
    object: GlmFit,
    complete: bool = True,
    *,
    dispersion: float | None = None,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> pd.DataFrame: ...
@overload
def vcov(object: GlmSummary, complete: bool = True) -> pd.DataFrame: ...
@overload
def vcov(object: GamFit, *, freq: bool = False, unconditional: bool = False) -> pd.DataFrame: ...
@shows_arguments(vcov_glm, vcov_gam)
def vcov(object: Fit | GlmSummary | LmSummary, *args: Any, **kwargs: Any) -> pd.DataFrame:
    """The covariance matrix of the coefficients of a fit, or of the summary of an lm or a glm.

    Parameters
    ----------
    complete
        For an lm or a glm, whether aliased coefficients have rows and columns of nan.
    dispersion, correlation, symbolic_cor
        For a glm, as for ``summary_glm``.
    freq, unconditional
        For a gam, whether to give the frequentist covariance in place of the Bayesian one, and
        whether to allow for the estimation of the smoothing parameters.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> vcov(fit).shape
    (2, 2)
    """
    method: Callable[..., pd.DataFrame] | None = None
    if isinstance(object, Fit):
        method = type(object).vcov
    elif isinstance(object, GlmSummary):
        method = vcov_summary
    elif isinstance(object, LmSummary):
        method = vcov_lm_summary
    return call_method("vcov", method, object, *args, **kwargs)
