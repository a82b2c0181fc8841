"""The small methods that read something off a glm."""

from typing import Literal

import numpy as np
import pandas as pd

from pystatmod.rbase.arguments import match_arg
from pystatmod.rbase.checking import checked
from pystatmod.stats.generalized.summary_glm import GlmSummary, summary_glm
from pystatmod.stats.inference.coefficient_table import full_covariance
from pystatmod.stats.linear_fit import LinearFit


def dispersion_of(fit: LinearFit) -> float:
    """The dispersion that the fit's own summary assumes or estimates."""
    return fit._dispersion()


def weights_glm(
    object: LinearFit, type: Literal["prior", "working"] = "prior"
) -> "pd.Series[float]":
    """The prior weights, or the working weights of the last iteration."""
    kind = match_arg(type, ("prior", "working"), "type")
    values: pd.Series[float] = object["prior.weights" if kind == "prior" else "weights"]
    labels = object.glm_state.labels
    if labels.frame and labels.frame.omitted and labels.frame.omitted.exclude:
        values = labels.padded(labels.by_row(np.asarray(values)))
    return values.copy()


@checked()
def vcov_summary(object: GlmSummary, complete: bool = True) -> pd.DataFrame:
    """The covariance of the coefficients. If ``complete``, aliased ones have rows of nan."""
    return full_covariance(object["cov.scaled"], object["aliased"], complete)


def vcov_glm(
    object: LinearFit,
    complete: bool = True,
    *,
    dispersion: float | None = None,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> pd.DataFrame:
    """The covariance of the coefficients. As in R, further arguments are those of ``summary``."""
    return vcov_summary(summary_glm(object, dispersion, correlation, symbolic_cor), complete)
