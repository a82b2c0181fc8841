"""MASS's ``gamma.shape`` and ``gamma.dispersion``."""

import math
import sys
from typing import Any

import numpy as np

from pystatmod.rbase.arguments import as_count, as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.printing.formatting import check_digits, format_number
from pystatmod.rbase.printing.print_ import show_matrix
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.shape_estimate import SHAPE_STEPS, SHAPE_TOLERANCE, estimate_shape
from pystatmod.stats.linear_fit import LinearFit, check_glm


class GammaShape(RList):
    """The shape ``alpha`` of a gamma distribution, and its standard error."""

    alpha: float
    SE: float

    def to_text(self, digits: int | None = None) -> str:
        column = np.array([[self.alpha], [self.SE]])
        return show_matrix(column, ["Alpha:", "SE:"], [""], check_digits(digits))


@checked()
@quiet_floats
def gamma_shape(
    object: LinearFit,
    it_lim: int = SHAPE_STEPS,
    eps_max: float = SHAPE_TOLERANCE,
    verbose: bool = False,
) -> GammaShape:
    """The maximum-likelihood shape of a gamma glm, given its means. R: MASS's ``gamma.shape``.

    Parameters
    ----------
    it_lim, eps_max
        The most Newton steps to take, and the size of a step that ends them.
    verbose
        Whether to print each estimate.

    Examples
    --------
    >>> round(gamma_shape(glm("lot1 ~ log(u)", Gamma, data("clotting"))).alpha, 2)
    538.13
    """
    check_glm(object)
    steps, tolerance = as_count(it_lim, "it_lim", least=1), as_number(eps_max, "eps_max")
    shapes, information = estimate_shape(object, steps, tolerance)
    for number, shape in enumerate(shapes if verbose else ()):
        title = f"Iter. {number} Alpha" if number else "Initial estimate"
        print(f"{title}: {format_number(shape)}", file=sys.stderr)
    return GammaShape(alpha=shapes[-1], SE=1 / math.sqrt(information))


def gamma_dispersion(object: LinearFit, *args: Any, **kwargs: Any) -> float:
    """One over ``gamma_shape``, whose arguments it takes. R: MASS's ``gamma.dispersion``.

    Examples
    --------
    >>> round(gamma_dispersion(glm("lot1 ~ log(u)", Gamma, data("clotting"))), 6)
    0.001858
    """
    return 1 / gamma_shape(object, *args, **kwargs).alpha
