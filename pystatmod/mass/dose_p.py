"""MASS's ``dose.p``: the dose at which a binomial model predicts a given response."""

from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import as_vector, refuse
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.printing.formatting import check_digits, format_numbers
from pystatmod.rbase.printing.print_ import show_matrix
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.tables import RVector
from pystatmod.stats.inference.coefficient_table import positions_of
from pystatmod.stats.linear_fit import LinearFit, check_linear


class GlmDose(RVector):
    """Doses, with their standard errors ``SE`` and the responses ``p`` that they give."""

    @property
    def SE(self) -> "pd.Series[float]":
        return pd.Series(self.attrs["SE"], self.index)

    @property
    def p(self) -> Vector:
        return np.array(self.attrs["p"])

    def to_text(self, digits: int | None = None, **options: Any) -> str:
        table = np.column_stack([self, self.SE])
        return show_matrix(table, self.index, ["Dose", "SE"], check_digits(digits), **options)


@quiet_floats
def dose_p(obj: LinearFit, cf: VectorLike = (0, 1), p: VectorLike = 0.5) -> GlmDose:
    """The doses at which a fit predicts the responses ``p``, such as the LD50. R: ``dose.p``.

    Parameters
    ----------
    cf
        The names or 0-based positions of the intercept and the slope: R's ``c(1, 3)`` is [0, 2].

    Returns
    -------
    GlmDose
        A Series of doses on the scale of the predictor, with ``SE`` by the delta method.

    Examples
    --------
    >>> dose_p(glm("cbind(Menarche, Total - Menarche) ~ Age", binomial, data("menarche")))
                 Dose         SE
    p = 0.5: 13.00662 0.03866582
    """
    check_linear(obj, "obj")
    coefficients, shares = obj.get_coef(), as_vector(p, "p")
    if not isinstance(coefficients, pd.Series):
        raise StatModError("obj must have named coefficients: fit it with glm, not glm_fit")
    pair = coefficients.iloc[positions_of(cf, list(coefficients.index), "cf")]
    if len(pair) != 2 or pair.isna().any() or not pair.index.is_unique:
        raise StatModError(f"cf must give an estimated intercept and slope: found {pair.to_dict()}")
    eta = obj.glm_state.problem.kernel.linkfun(shares)
    refuse(np.isnan(eta), shares, "p must be in the range of the link")
    intercept, slope = pair
    doses = (eta - intercept) / slope
    covariance = type(obj).vcov(obj).loc[pair.index, pair.index].to_numpy()
    rows = np.column_stack([np.ones(len(doses)), doses])
    errors = np.sqrt(np.einsum("ij,jk,ik->i", rows, covariance, rows)) / abs(slope)
    result = GlmDose(doses, [f"p = {text}:" for text in format_numbers(shares)])
    result.attrs = {"SE": errors.tolist(), "p": shares.tolist()}
    return result
