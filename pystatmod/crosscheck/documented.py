"""What a comparison with R leaves out, and the documented differences that it allows for."""

import re
from typing import Any

from pystatmod.crosscheck.report import Tolerance
from pystatmod.mgcv.r_versions import COMPARABLE_COMPONENTS
from pystatmod.mgcv.result import GamFit
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary

# These echo the input, or carry signs that rounding error picks.
_NOT_RESULTS = (
    "call", "formula", "terms", "data", "model", "control", "method", "family",
    "effects", "R", "qr",
)  # fmt: skip

_CANCELLATION = Tolerance(1e-4, reason="R loses digits in the Digamma deviance and variance")
_BY_COMPONENT = {
    "dispersion.fit$residuals": Tolerance(1e-4, reason="tiny unit deviances have few good digits"),
    "dispersion.*$*deviance": Tolerance(1e-4, reason="tiny unit deviances have few good digits"),
    "*deviance.resid": Tolerance(1e-4, reason="tiny unit deviances have few good digits"),
}
_BY_FUNCTION = {
    "expectedDeviance": Tolerance(8e-2, reason="R approximates; pystatmod's values are exact"),
    "pinvgauss": Tolerance(1e-4, floor=0, reason="R loses digits far in the tails"),
    "qinvgauss": Tolerance(2e-6, floor=0, reason="R approximates at tiny dispersions"),
    "varfun.digamma": _CANCELLATION,
    "unitdeviance.digamma": _CANCELLATION,
}


def not_compared(result: Any, r_components: list[str]) -> list[str]:
    """The components of a fit or its summary that say nothing about agreement."""
    if isinstance(result, GamFit):
        return [name for name in r_components if name not in COMPARABLE_COMPONENTS]
    if isinstance(result, GlmFit | GlmSummary):
        return [pattern for name in _NOT_RESULTS for pattern in (name, f"dispersion.*${name}")]
    return []


def allowances(result: Any, code: str) -> dict[str, Tolerance]:
    """By component, how far a documented difference from R can reach."""
    if isinstance(result, GamFit):
        return {name: Tolerance(rtol, atol) for name, (rtol, atol) in COMPARABLE_COMPONENTS.items()}
    if isinstance(result, GlmFit | GlmSummary):
        return dict(_BY_COMPONENT)
    for function, tolerance in _BY_FUNCTION.items():
        if re.search(rf"\b{re.escape(function)}\s*\(", code):
            return {"*": tolerance}
    return {}
