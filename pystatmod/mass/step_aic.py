"""MASS's ``stepAIC``."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from pystatmod.mass.add_drop_term import MassMoves, MassTest, read_options
from pystatmod.mass.anova_print import MassAnova
from pystatmod.rbase.arguments import as_number
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import quiet_floats, warn
from pystatmod.stats.selection.step import Chosen, Moves, search


@checked()
@quiet_floats
def stepAIC(
    object: Chosen,
    scope: Any = None,
    scale: float = 0,
    direction: Literal["both", "backward", "forward"] | None = None,
    trace: float = 1,
    keep: Callable[[Any, float], Any] | None = None,
    steps: int = 1000,
    use_start: bool = False,
    k: float = 2,
    *,
    test: MassTest = "none",
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
) -> Chosen:
    """Add and drop terms for as long as that lowers the AIC. R: MASS's ``stepAIC``.

    This is ``step``, with its arguments, on the tables of ``dropterm`` and ``addterm``. So each
    candidate for a ``glm_nb`` has its own theta. ``trace=2`` names each glm as it is tried.
    ``use_start`` only gives a warning, as in R.

    Returns
    -------
    The chosen fit, with the path to it as the component ``anova``.

    Examples
    --------
    >>> formula(stepAIC(lm("mpg ~ wt + qsec + drat", data("mtcars")), k=4, trace=False))
    mpg ~ wt + qsec
    """
    options = read_options("stepAIC", object, scale, test, k, compat)
    if use_start:
        warn("'use.start' cannot be used with R's version of 'glm'")
    moves = object._moves(options, env)
    # A double glm has moves of its own.
    if type(moves) is Moves:
        moves = MassMoves(options, moves.scope, as_number(trace, "trace") > 1)
    fit = search(object, moves, scope, direction, trace, keep, steps)
    path = MassAnova(fit["anova"].assign(Df=fit["anova"]["Df"].abs()))
    path.heading = (
        "Stepwise Model Path \nAnalysis of Deviance Table",
        "\nInitial Model:",
        *object["terms"].formula.to_text().split("\n"),
        "\nFinal Model:",
        *fit["terms"].formula.to_text().split("\n"),
        "\n",
    )
    fit["anova"] = path
    return fit
