"""What a comparison with R leaves out, and the documented differences that it allows for."""

import glob
import re
from dataclasses import dataclass, field
from typing import Any

from pystatmod.crosscheck.report import Tolerance
from pystatmod.crosscheck.snapshots import Snapshot, components_of
from pystatmod.families.family import Family
from pystatmod.mgcv.families.location_scale import LocationScaleFamily
from pystatmod.mgcv.inference.summary_gam import GamSummary
from pystatmod.mgcv.r_versions import COMPARABLE_COMPONENTS
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.summary_glm import GlmSummary
from pystatmod.stats.linear.summary_lm import LmSummary
from pystatmod.stats.linear_fit import LinearFit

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
_OF_GAM = {name: Tolerance(rtol, atol) for name, (rtol, atol) in COMPARABLE_COMPONENTS.items()}
_TESTED = Tolerance(1e-3, 0.01)
_OF_GAM_SUMMARY = {
    "p.table": Tolerance(1e-3, floor=0.1),
    **dict.fromkeys(["s.table", "pTerms.table", "residual.df"], _TESTED),
    "dev.expl": Tolerance(1e-3),
    "sp.criterion": _OF_GAM["gcv.ubre"],
    **dict.fromkeys(["n", "rank"], Tolerance(0.0)),
}
_BY_FUNCTION = {
    "expectedDeviance": Tolerance(8e-2, reason="R approximates; pystatmod's values are exact"),
    "pinvgauss": Tolerance(1e-4, floor=0, reason="R loses digits far in the tails"),
    "qinvgauss": Tolerance(2e-6, floor=0, reason="R approximates at tiny dispersions"),
    "varfun.digamma": _CANCELLATION,
    "unitdeviance.digamma": _CANCELLATION,
}


@dataclass
class Rules:
    """The components that say nothing about agreement, and how far a known difference can reach.

    Both are patterns of paths, as ``Comparer`` takes them.
    """

    left_out: list[str] = field(default_factory=list)
    allowed: dict[str, Tolerance] = field(default_factory=dict)


def rules_for(
    result: Any, theirs: Snapshot | None, path: str = "", with_family: bool = False
) -> Rules:
    """The rules for a fit, a summary or a family, or for those that a list holds.

    ``with_family`` keeps the name and link of a fit's family, for a call that is not ours.
    """
    r_components = (theirs or {}).get("components", {})
    prefix = f"{glob.escape(path)}$" if path else ""
    left_out: list[str] = []
    allowed: dict[str, Tolerance] = {}
    if isinstance(result, GamFit | GamSummary):
        allowed = _OF_GAM if isinstance(result, GamFit) else _OF_GAM_SUMMARY
        left_out = [name for name in r_components if name not in allowed]
    elif isinstance(result, LinearFit | GlmSummary | LmSummary):
        left_out = [pattern for name in _NOT_RESULTS for pattern in (name, f"dispersion.*${name}")]
        allowed = _BY_COMPONENT
    elif isinstance(result, Family | LocationScaleFamily):
        left_out = [name for name in r_components if name not in ("family", "link")]
    inner = list(r_components) if type(result) in (RList, dict, list, tuple) else []
    if with_family and "family" in left_out:
        left_out.remove("family")
        inner = ["family"]
    rules = Rules(
        [prefix + name for name in left_out],
        {prefix + name: tolerance for name, tolerance in allowed.items()},
    )
    components = (components_of(result) or {}) if inner else {}
    for name in inner:
        found = components.get(name, components.get(name.replace(".", "_")))
        within = f"{path}${name}" if path else name
        nested = rules_for(found, r_components.get(name), within, with_family)
        rules.left_out += nested.left_out
        rules.allowed |= nested.allowed
    return rules


def allowance_of_code(code: str) -> dict[str, Tolerance]:
    """How far R's known approximation in a function that the code calls can reach."""
    for function, tolerance in _BY_FUNCTION.items():
        if re.search(rf"\b{re.escape(function)}\s*\(", code):
            return {"*": tolerance}
    return {}
