"""The result of glm_nb, and the methods in which it differs from a glm."""

import inspect
from dataclasses import replace

import numpy as np
import pandas as pd

from pystatmod.formulas.calls import Call
from pystatmod.mass.anova_negbin import anova_negbin
from pystatmod.mass.summary_negbin import summary_negbin
from pystatmod.rbase.printing.formatting import signif
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.inference.log_lik import LogLik


class NegbinFit(GlmFit):
    """A negative binomial glm whose size ``theta`` was estimated."""

    theta: float
    SE_theta: float
    twologlik: float
    th_warn: str

    summary = summary_negbin
    anova = anova_negbin  # type: ignore[assignment]

    def vcov(self, complete: bool = True, dispersion: float | None = 1) -> pd.DataFrame:  # type: ignore[override]
        """As in MASS, aliased columns are left out whatever ``complete`` says."""
        return summary_negbin(self, dispersion).cov_scaled

    def logLik(self) -> LogLik:
        return LogLik(self["twologlik"] / 2, self["rank"] + 1, len(self.glm_state.mu))

    def _step_criterion(self, k: float) -> Vector:
        """As in MASS, theta is not counted."""
        used = len(self.glm_state.mu) - self["df.residual"]
        return np.array([used, k * used - self["twologlik"]])

    def _attach_call(self, call: Call) -> None:
        """Record the estimate as ``init_theta`` and name the link, so that a refit starts here."""
        parameters = list(inspect.signature(call.function).parameters)
        # R has the control settings just before init.theta.
        dots = parameters.index("init_theta") - 0.5
        names = sorted(
            call.arguments, key=lambda n: parameters.index(n) if n in parameters else dots
        )
        call = replace(call, arguments={name: call.arguments[name] for name in names})
        link = call.arguments.get("link", "log")
        link = getattr(link, "__name__", link)
        call = call.updated({"init_theta": signif(self["theta"], 10)})
        if isinstance(link, str):
            call = call.updated({"link": link})
            call = call.spelt(link=link) if link.isidentifier() else call
        self["call"] = call
