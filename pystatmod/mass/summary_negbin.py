"""The summary of a negative binomial fit, and its printout."""

import math
from typing import Any

from pystatmod.rbase.printing.formatting import format_number, round_digits
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary, summary_glm

_THETA_COMPONENTS = ("theta", "SE.theta", "twologlik", "th.warn")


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


def summary_negbin(
    object: GlmFit,
    dispersion: float | None = 1,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> NegbinSummary:
    """The summary of a glm with a dispersion of 1, and the estimate of theta."""
    plain = summary_glm(object, 1 if dispersion is None else dispersion, correlation, symbolic_cor)
    extra = {name: object[name] for name in _THETA_COMPONENTS if name in object}
    return NegbinSummary(plain._components | extra)
