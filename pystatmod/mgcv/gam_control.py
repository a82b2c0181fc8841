"""The settings of the iterations that fit a ``gam``."""

import inspect
import math
from collections.abc import Mapping
from typing import Any

from pystatmod.formulas.syntax.spelling import remembers_spelling
from pystatmod.mgcv.fitting.settings import GamSettings
from pystatmod.rbase.arguments import as_number, match_arg
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import HasItems
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.arrays import EPSILON
from pystatmod.rbase.values.rlist import RList

_RANK_TOLERANCE = EPSILON**0.5
_NEWTON = {"conv.tol": 1e-6, "maxNstep": 5.0, "maxSstep": 2.0, "maxHalf": 30.0, "use.svd": False}
_NLM = {"stepmax": 2.0, "steptol": 1e-4, "iterlim": 200.0, "check.analyticals": False}


@remembers_spelling
@checked()
def gam_control(
    nthreads: int = 1,
    ncv_threads: int = 1,
    irls_reg: float = 0,
    epsilon: float = 1e-7,
    maxit: int = 200,
    mgcv_tol: float = 1e-7,
    mgcv_half: int = 15,
    trace: bool = False,
    rank_tol: float = _RANK_TOLERANCE,
    nlm: HasItems | None = None,
    optim: HasItems | None = None,
    newton: HasItems | None = None,
    outerPIsteps: int = 0,
    idLinksBases: bool = True,
    scalePenalty: bool = True,
    efs_lspmax: float = 15,
    efs_tol: float = 0.1,
    keepData: bool = False,
    scale_est: str = "fletcher",
    edge_correct: bool | float = False,
) -> RList:
    """The settings of ``gam``'s iterations. R: ``gam.control``.

    The arguments not described here steer other families and optimisers, or mgcv's own threads.
    In mgcv they do not change a fit of ``gammals`` or ``gaulss``, and neither do they here.

    Parameters
    ----------
    epsilon, maxit
        The tolerance for the coefficients at given smoothing parameters, and the most Newton
        steps to take towards it. The tolerance is never looser than 1e-11.
    trace
        Whether to print the largest slope of the REML score at each step of the search.
    newton
        The search for the log smoothing parameters: its relative tolerance ``conv_tol`` (1e-6),
        longest Newton and steepest-descent steps ``maxNstep`` (5) and ``maxSstep`` (2), and most
        halvings of a step ``maxHalf`` (30).
    scalePenalty
        Whether each penalty is scaled to the size of its basis. It sets the unit of ``sp``.
    keepData
        Whether the fit keeps its ``data``.
    edge_correct
        Only False is supported.

    Examples
    --------
    >>> gam_control(newton={"conv_tol": 1e-8}).newton.conv_tol
    1e-08
    """
    if edge_correct:
        raise StatModError(f"edge_correct is not supported: found {edge_correct!r}")
    for name, threads in {"nthreads": nthreads, "ncv_threads": ncv_threads}.items():
        if not 1 <= as_number(threads, name) < math.inf:
            raise StatModError(f"{name} must be a positive integer: found {threads}")
    if not as_number(irls_reg, "irls_reg") >= 0:
        raise StatModError(f"irls_reg must be a non-negative number: found {irls_reg}")
    if not 0 <= as_number(rank_tol, "rank_tol") <= 1:
        warn("silly value supplied for rank_tol: reset to square root of machine precision.")
        rank_tol = _RANK_TOLERANCE
    search = _completed(newton, _NEWTON, "newton")
    positive = {name: value for name, value in search.items() if name != "use.svd"}
    for name, value in {"epsilon": epsilon, "maxit": maxit, **positive}.items():
        if not 0 < as_number(value, name) < math.inf:
            raise StatModError(f"value of {name} must be > 0 and finite: found {value}")
    digits = min(max(2, math.ceil(-math.log10(epsilon))), 15)
    control = {
        "nthreads": nthreads,
        "ncv.threads": ncv_threads,
        "irls.reg": irls_reg,
        "epsilon": epsilon,
        "maxit": maxit,
        "trace": trace,
        "mgcv.tol": mgcv_tol,
        "mgcv.half": mgcv_half,
        "rank.tol": rank_tol,
        "nlm": _completed(nlm, {"ndigit": digits, "gradtol": 10 * epsilon} | _NLM, "nlm"),
        "optim": _completed(optim, {"factr": 1e7}, "optim"),
        "newton": search,
        "outerPIsteps": outerPIsteps,
        "idLinksBases": idLinksBases,
        "scalePenalty": scalePenalty,
        "efs.lspmax": efs_lspmax,
        "efs.tol": efs_tol if as_number(efs_tol, "efs_tol") > 0 else 0.1,
        "keepData": keepData,
        "scale.est": match_arg(scale_est, ["fletcher", "pearson", "deviance"], "scale_est"),
        "edge.correct": False,
    }
    if Change.GAM_CONTROL_IS_SHORTER.applies():
        del control["outerPIsteps"]
    return RList(control)


def _named_items(given: Any, known: list[str], argument: str) -> dict[str, Any]:
    """A dict or list of settings, whose names may have dots or underscores, keyed as ``known``."""
    if not (given is None or isinstance(given, Mapping | RList)):
        raise StatModError(f"{argument} must be a dict of settings: found {given!r}")
    spelt = {name.replace(".", "_"): name for name in known}
    items = {str(name).replace(".", "_"): value for name, value in (given or {}).items()}
    if unknown := [name for name in items if name not in spelt]:
        raise StatModError(f"{argument} has no setting {unknown[0]}: it takes {', '.join(spelt)}")
    return {spelt[name]: value for name, value in items.items()}


def _completed(given: Any, defaults: dict[str, Any], argument: str) -> RList:
    """The given settings, followed by the defaults of the others."""
    items = _named_items(given, list(defaults), argument)
    return RList(items | {name: value for name, value in defaults.items() if name not in items})


def read_control(control: Any) -> tuple[RList, GamSettings]:
    """``gam``'s argument with every default filled in, and what the iterations need of it."""
    full = gam_control(
        **_named_items(control, list(inspect.signature(gam_control).parameters), "control")
    )
    newton = full["newton"]
    return full, GamSettings(
        inner_tolerance=float(full["epsilon"]),
        inner_iterations=math.ceil(full["maxit"]),
        tolerance=float(newton["conv.tol"]),
        newton_step=float(newton["maxNstep"]),
        descent_step=float(newton["maxSstep"]),
        halvings=math.ceil(newton["maxHalf"]),
        trace=bool(full["trace"]),
    )
