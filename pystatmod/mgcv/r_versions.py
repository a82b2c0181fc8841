"""Comparing a ``gam`` with mgcv's, whichever version of mgcv is installed."""

from pystatmod.mgcv.additive_fit import AdditiveFit
from pystatmod.mgcv.releases import RELEASES, nearest_release

# The components of a fit that do not depend on the signs of basis vectors, nor on where a flat
# REML surface is left, each with the relative and absolute error allowed.
COMPARABLE_COMPONENTS = {
    "gcv.ubre": (1e-6, 0.0),
    "fitted.values": (1e-3, 1e-3),
    "linear.predictors": (1e-3, 1e-3),
    "deviance": (1e-3, 0.0),
    "null.deviance": (1e-3, 0.0),
    "df.residual": (1e-6, 0.01),
    "aic": (1e-6, 0.02),
    "rank": (0.0, 0.0),
}


def scale_predictor_shift(fit: AdditiveFit, installed: str) -> float:
    """What to add to a fit's second linear predictor to get that of the installed mgcv.

    It is zero unless one of the two has the older link of ``gammals``. The model is then the same
    if the formula of the scale has an intercept, and nothing else in it moves.
    """
    return fit.family.link_shift(RELEASES[nearest_release(installed)])


def has_same_release(fit: AdditiveFit, installed: str) -> bool:
    """Whether the fit gives the results of the installed mgcv, such as "1.9.1"."""
    return fit._model.release == RELEASES[nearest_release(installed)]
