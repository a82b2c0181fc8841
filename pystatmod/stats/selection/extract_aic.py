"""``extractAIC``: the criterion that ``step`` minimises."""

from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.methods import no_method
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.linear_fit import LinearFit


def extractAIC(fit: LinearFit, scale: float = 0, k: float = 2) -> Vector:
    """The number of parameters and the AIC that ``step`` compares. R: ``extractAIC``.

    Parameters
    ----------
    scale
        As in R, it has no effect on a glm.
    k
        The penalty for each parameter. ``log(n)`` gives the BIC.

    Examples
    --------
    >>> extractAIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))).round(2).tolist()
    [2.0, 37.99]
    """
    if not isinstance(fit, LinearFit):
        raise no_method("extractAIC", fit)
    return fit._step_criterion(as_number(k, "k"))
