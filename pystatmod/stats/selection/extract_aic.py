"""``extractAIC``: the criterion that ``step`` minimises."""

from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats
from pystatmod.rbase.methods import no_method
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.selection.term_table import TermOptions


@checked()
@quiet_floats
def extractAIC(fit: LinearFit, scale: float = 0, k: float = 2, *, compat: bool = True) -> Vector:
    """The number of parameters and the AIC that ``step`` compares. R: ``extractAIC``.

    For an lm it is ``n * log(RSS / n) + k * rank``, which differs from ``AIC`` by a constant.

    Parameters
    ----------
    scale
        The known variance of an lm, which gives Mallows' Cp. As in R, it has no effect on a glm.
    k
        The penalty for each parameter. ``log(n)`` gives the BIC.
    compat
        R counts an lm's rows of zero weight both as observations and as parameters. True does so
        with an ``RDefectWarning``, and False leaves them out.

    Examples
    --------
    >>> extractAIC(glm("lot1 ~ log(u)", Gamma, data("clotting"))).round(2).tolist()
    [2.0, 37.99]
    """
    if not isinstance(fit, LinearFit):
        raise no_method("extractAIC", fit)
    return fit._criterion(TermOptions.read("extractAIC", fit, scale, "none", k, compat))
