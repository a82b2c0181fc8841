"""Where R's double glm rests on rounding error, so that R itself does not reproduce it."""

import numpy as np

from pystatmod.double_glm.problem import DoubleProblem, Estimate
from pystatmod.formulas.design.coded_matrix import DesignMatrix
from pystatmod.rbase.conditions import Notice, defect_notice
from pystatmod.rbase.values.arrays import Vector, greatest, least
from pystatmod.solvers.least_squares import weighted_least_squares

# Residuals, as shares of the response: rounding error, a mean that has run to the edge of its
# range, and one whose square can be lost in a deviance.
_ROUNDING = 1e-13
_AT_THE_EDGE = 1e-10
_SMALL = 1e-7
_FULL_LEVERAGE = 1 - 1e-6

NEGATIVE_WEIGHTS = (
    "Some weights are negative; temporarily fixing.  This may be a sign of an inappropriate model."
)


def starting_fit(x: DesignMatrix, response: Vector) -> tuple[Vector, bool]:
    """Least-squares fitted values, and whether any equals its response.

    Those within rounding error of it are made equal. R's usually are, and its start treats a unit
    deviance of 0 very differently from one of 1e-32.
    """
    fitted = x @ weighted_least_squares(x, response).coefficients
    residuals = response - fitted
    sizes = np.abs(residuals)
    if not least(sizes) <= _SMALL * greatest(np.abs(response)):
        return fitted, False
    # This takes out the error of the product, which is large if x is ill conditioned.
    residuals -= x @ weighted_least_squares(x, residuals).coefficients
    exact = np.abs(residuals) <= _ROUNDING * (np.abs(response) + sizes.mean())
    return np.where(exact, response, fitted), bool(exact.any())


def rounding_notice(problem: DoubleProblem, estimate: Estimate, exact_start: bool) -> Notice | None:
    """The warning that R's numbers are not reproducible.

    ``exact_start`` says that a unit deviance was zero at the start.
    """
    data, mean = problem.mean, estimate.mean
    gaps, sizes = np.abs(data.y - mean.fitted), np.abs(data.y)
    largest, is_exact = greatest(sizes), exact_start
    if least(gaps) <= _SMALL * largest:
        if ((gaps <= _AT_THE_EDGE * largest) & (data.kernel.variance(data.y) == 0)).any():
            return defect_notice(
                "dglm-rounding",
                "dglm",
                "some means are numerically on the edge of their range, as in a cell of zeros. "
                "Their coefficients tend to infinity, and rounding error decides where R's "
                "iteration leaves them, so these numbers may not be R's",
                "pool such cells, or use compat=False",
            )
        is_exact = bool(
            is_exact
            or (gaps <= _ROUNDING * sizes).any()
            or mean.solved.leverages(data.x, mean.weights).max() > _FULL_LEVERAGE
        )
    if not is_exact:
        return None
    # Under REML such a row's weight in the dispersion model is rounding error too, of either sign.
    also = f'. R may also say "{NEGATIVE_WEIGHTS}"' * problem.reml
    return defect_notice(
        "dglm-rounding",
        "dglm",
        "some rows are fitted exactly, such as one alone in its cell, and R takes the logarithm "
        "of their deviances, which are rounding error. The dispersion model's deviances, iter and "
        "the later digits of the estimates may not be R's, whose own change with the order of rows"
        + also,
        "use compat=False for estimates that do not depend on it",
    )
