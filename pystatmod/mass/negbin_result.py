"""The result of glm_nb, and the methods in which it differs from a glm."""

import inspect
import math
from dataclasses import replace
from typing import Any

from pystatmod.formulas.calls import Call
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.printing.formatting import format_number, round_digits, signif
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary, summary_glm
from pystatmod.stats.inference.log_lik import LogLik

_THETA_COMPONENTS = ("theta", "SE.theta", "twologlik", "th.warn")


class NegbinFit(GlmFit):
    """A negative binomial glm whose size ``theta`` was estimated."""

    theta: float
    SE_theta: float
    twologlik: float
    th_warn: str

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


class NegbinSummary(GlmSummary):
    """The summary of a negative binomial fit."""

    theta: float
    SE_theta: float
    twologlik: float
    th_warn: str

    def to_text(self, digits: int | None = None, *args: Any, **options: Any) -> str:
        error = self["SE.theta"]
        places = max(2 - math.floor(math.log10(error)), 0) if 0 < error < math.inf else 0

        def shown(value: float, rounded_to: int = places) -> str:
            return format_number(round_digits(value, rounded_to), nsmall=places)

        note = [f"Warning while fitting theta: {self['th.warn']} "] if "th.warn" in self else []
        return "\n".join(
            [
                super().to_text(digits, *args, **options),
                f"\n{'Theta:':>20}  {shown(self['theta'])} ",
                f"{'Std. Err.:':>20}  {shown(error)} ",
                *note,
                f"\n 2 x log-likelihood:  {shown(self['twologlik'], 3)} ",
            ]
        )


@method_of("summary", NegbinFit)
def summary_negbin(
    object: NegbinFit,
    dispersion: float | None = 1,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> NegbinSummary:
    plain = summary_glm(object, 1 if dispersion is None else dispersion, correlation, symbolic_cor)
    extra = {name: object[name] for name in _THETA_COMPONENTS if name in object}
    return NegbinSummary(plain._components | extra)


@method_of("vcov", NegbinFit)
def _covariance(object: NegbinFit, complete: bool = True, dispersion: float | None = 1) -> Any:
    """As in MASS, aliased columns are left out whatever ``complete`` says."""
    return dispatch("summary", object, dispersion)["cov.scaled"]


@method_of("logLik", NegbinFit)
def _log_likelihood(object: NegbinFit) -> LogLik:
    return LogLik(object["twologlik"] / 2, object["rank"] + 1, len(object._state.mu))
