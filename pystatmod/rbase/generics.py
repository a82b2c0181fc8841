"""The generic functions that several kinds of result share.

Each hands its further arguments to the method for its first, such as ``summary_glm``.
"""

from typing import Any

from pystatmod.rbase.dispatch import dispatch


def summary(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Summarise a fit, a vector or a factor."""
    return dispatch("summary", object, *args, **kwargs)


def coef(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The coefficients of a fit, or the coefficient table of its summary."""
    return dispatch("coef", object, *args, **kwargs)


def fitted(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The fitted values, on the scale of the response."""
    return dispatch("fitted", object, *args, **kwargs)


def residuals(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The residuals of a fit. ``type`` picks the kind; the default is deviance."""
    return dispatch("residuals", object, *args, **kwargs)


def predict(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Predict from a fit, at ``newdata`` or at the data it was fitted to."""
    return dispatch("predict", object, *args, **kwargs)


def anova(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The analysis of deviance of one fit, or a comparison of several."""
    return dispatch("anova", object, *args, **kwargs)


def plot(x: Any, *args: Any, **kwargs: Any) -> Any:
    """Draw a result with matplotlib and return the Axes or the Figure."""
    return dispatch("plot", x, *args, **kwargs)


def vcov(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The covariance matrix of the coefficients."""
    return dispatch("vcov", object, *args, **kwargs)


def logLik(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The log-likelihood of a fit, with its degrees of freedom as ``df``."""
    return dispatch("logLik", object, *args, **kwargs)


def deviance(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The deviance of a fit."""
    return dispatch("deviance", object, *args, **kwargs)


def df_residual(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The residual degrees of freedom."""
    return dispatch("df_residual", object, *args, **kwargs)


def nobs(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The number of observations with a weight that is not zero."""
    return dispatch("nobs", object, *args, **kwargs)


def weights(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The prior weights of a fit, or with ``type="working"`` its last working weights."""
    return dispatch("weights", object, *args, **kwargs)


def formula(x: Any, *args: Any, **kwargs: Any) -> Any:
    """The formula of a fit, or the formula that a text spells."""
    return dispatch("formula", x, *args, **kwargs)


def family(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The family of a fit."""
    return dispatch("family", object, *args, **kwargs)


def terms(x: Any, *args: Any, **kwargs: Any) -> Any:
    """The terms of a formula or of a fit."""
    return dispatch("terms", x, *args, **kwargs)


def model_frame(formula: Any, *args: Any, **kwargs: Any) -> Any:
    """The variables that a formula or a fit uses, as a table."""
    return dispatch("model_frame", formula, *args, **kwargs)


def model_matrix(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The design matrix of a formula or of a fit."""
    return dispatch("model_matrix", object, *args, **kwargs)


def update(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Change a formula, or refit a model with changed arguments."""
    return dispatch("update", object, *args, **kwargs)


coefficients = coef
fitted_values = fitted
resid = residuals
