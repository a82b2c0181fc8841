"""The result of lm: its methods and its printout."""

import numpy as np

from pystatmod.families.family import Family
from pystatmod.families.standard import gaussian
from pystatmod.rbase.printing.formatting import check_digits
from pystatmod.rbase.values.arrays import Positions, Vector
from pystatmod.stats.linear.accessors import (
    bare_lm_residuals,
    log_lik_lm,
    residual_sum_of_squares,
    residual_variance,
    weights_lm,
)
from pystatmod.stats.linear.anova_lm import anova_lm
from pystatmod.stats.linear.predict_lm import predict_lm
from pystatmod.stats.linear.residuals_lm import residuals_lm
from pystatmod.stats.linear.summary_lm import summary_lm, t_intervals, vcov_lm
from pystatmod.stats.linear.term_tests import lm_additions, lm_criterion, lm_deletions
from pystatmod.stats.linear_fit import PRINT_DIGITS, coefficient_lines
from pystatmod.stats.linear_methods import LinearMethods


class LmFit(LinearMethods):
    """A fitted linear model, with R's components in R's order."""

    assign: Positions

    summary = summary_lm
    predict = predict_lm
    anova = anova_lm
    vcov = vcov_lm
    logLik = log_lik_lm
    get_deviance = residual_sum_of_squares
    get_residuals = residuals_lm
    get_weights = weights_lm
    _dispersion = residual_variance
    _bare_residuals = bare_lm_residuals
    _criterion = lm_criterion
    _deletions = lm_deletions
    _additions = lm_additions
    _intervals = t_intervals

    def get_family(self) -> Family:
        return gaussian()

    def _row_dispersions(self) -> Vector:
        return np.asarray(residual_variance(self) / self.glm_state.weights)

    def to_text(self, digits: int | None = None) -> str:
        digits = check_digits(digits, PRINT_DIGITS)
        body = coefficient_lines(self, digits) if len(self["coefficients"]) else "No coefficients"
        return f"\nCall:\n{self['call'].to_text()}\n\n{body}\n"
