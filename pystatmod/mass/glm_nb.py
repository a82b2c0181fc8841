"""``glm_nb``: negative binomial regression with an estimated size."""

import contextlib
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from pystatmod.families.family import Family
from pystatmod.families.standard import negative_binomial, poisson
from pystatmod.formulas.calls import open_scope, records_call
from pystatmod.formulas.frame.frame import build_frames
from pystatmod.formulas.terms.terms_formula import FormulaLike
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.mass.theta_ml import Theta, WeightedCounts, estimate_theta
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    Notice,
    RDefectWarning,
    StatModError,
    gathered_warnings,
    warn,
)
from pystatmod.rbase.input_kinds import HasItems, TableLike, VectorLike
from pystatmod.rbase.printing.formatting import signif
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.solvers.irls import Settings
from pystatmod.stats.generalized.fit_method import find_method, is_irls
from pystatmod.stats.generalized.glm import (
    FRAME_METHODS,
    PosedModel,
    describe,
    fit_by_method,
    guess_of,
    pose_model,
)
from pystatmod.stats.generalized.glm_control import (
    ControlSettings,
    control_arguments,
    glm_control,
    settings_of,
)
from pystatmod.stats.generalized.glm_fit import fit_problem, pose_problem
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.solving import Guess, intercept_deviance, with_compat

_TRAILING_COMPONENTS = (
    "th.warn", "terms", "call", "model", "na.action", "x", "theta", "SE.theta", "twologlik",
    "contrasts", "xlevels", "method", "control", "offset",
)  # fmt: skip


@records_call
@checked()
def glm_nb(
    formula: FormulaLike,
    data: TableLike | None = None,
    weights: VectorLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = "na.omit",
    start: VectorLike | None = None,
    etastart: VectorLike | None = None,
    mustart: VectorLike | None = None,
    control: HasItems | None = None,
    method: str | Callable[..., Any] = "glm.fit",
    model: bool = True,
    x: bool = False,
    y: bool = True,
    contrasts: HasItems | None = None,
    *,
    init_theta: float | None = None,
    link: Any = "log",
    offset: VectorLike | None = None,
    compat: bool = True,
    env: Mapping[str, Any] | None = None,
    **settings: Unpack[ControlSettings],
) -> NegbinFit:
    """Fit a negative binomial glm, with variance ``mu + mu**2 / theta``. R: MASS's ``glm.nb``.

    The coefficients and theta are estimated in turn until both settle.

    Parameters
    ----------
    init_theta
        The theta of the first fit. By default that is a Poisson fit.
    link
        "log", "sqrt", "identity", or any other link that a family takes.
    control, **settings
        See ``glm_control``. ``maxit`` also limits the turns and the steps for theta. ``trace=1``
        reports each turn, 2 also each fit, and 3 also each step for theta.
    formula, data, weights, subset, na_action, start, etastart, mustart, offset, env
        As for ``glm``.
    method, model, x, y, contrasts
        As for ``glm``.
    compat
        Keep R's fit, with an ``RDefectWarning``, if its iteration for theta or the coefficients
        runs away from the maximum of the likelihood, as it can on counts with many zeros. False
        finds the maximum, also where R stops for want of starting values.

    Returns
    -------
    NegbinFit
        A glm, with ``theta``, ``SE_theta``, ``twologlik`` and, if theta did not converge,
        ``th_warn``.

    Examples
    --------
    >>> round(glm_nb("Days ~ Age", data("quine")).theta, 4)
    1.1473
    """
    family = poisson(link) if init_theta is None else negative_binomial(init_theta, link)
    scope = open_scope(data, env)
    extras = {"weights": weights, "etastart": etastart, "mustart": mustart, "offset": offset}
    [frame] = build_frames(
        [formula],
        scope,
        extras=extras,
        subset=subset,
        na_action=na_action,
        drop_unused_levels=True,
        borrow=True,
    )
    if method in FRAME_METHODS:
        return frame.to_pandas()  # type: ignore[return-value]
    posed = pose_model(frame, family, contrasts)
    control = glm_control(**control_arguments(control, settings, "glm"))
    turns = _ThetaAlternation(
        posed, link, control, None if is_irls(method) else find_method(method), compat
    )
    with _last_defects_only():
        last, estimates = turns.run(guess_of(posed, start))

    fit = NegbinFit.from_state(last._components, last.glm_state)
    fit["aic"] = 2 * (fit["rank"] + 1) - estimates["twologlik"]
    if frame.offset is not None and frame.terms.intercept:
        fit["null.deviance"] = turns.null_deviance(estimates["theta"])
    wanted = {"model": model, "x": x, "y": y}
    parts = describe(fit, posed, scope, control, method, wanted) | estimates
    absent = {
        "contrasts": posed.design.contrasts is None,
        "xlevels": len(frame.terms.variables) == 1,
        "offset": frame.offset is None,
    }
    for name in _TRAILING_COMPONENTS:
        if name in parts and not absent.get(name):
            fit[name] = parts[name]
    return fit


@contextlib.contextmanager
def _last_defects_only() -> Iterator[None]:
    """Pass on R's warnings from every turn, but each of its defects once, as it last was."""
    try:
        with gathered_warnings() as notices:
            yield
    finally:
        defects: dict[str, Notice] = {}
        for text, kind in notices:
            if kind is RDefectWarning:
                defects[text.rpartition("[")[2]] = text, kind
            else:
                warn(text, kind)
        for notice in defects.values():
            warn(*notice)


@dataclass(frozen=True, eq=False, repr=False)
class _ThetaAlternation:
    """Taking turns between the coefficients and theta. ``method`` is None for plain IRLS."""

    model: PosedModel
    link: Any
    control: RList
    method: Callable[..., Any] | None
    compat: bool

    @property
    def _settings(self) -> Settings:
        settings = replace(settings_of(self.control), trace=self.control["trace"] > 1)
        return with_compat(settings, self.compat)

    def _report(self, level: int, message: str) -> None:
        if self.control["trace"] >= level:
            print(message, file=sys.stderr)

    def _model_at(self, theta: float) -> PosedModel:
        if not theta > 0:
            raise StatModError("theta is estimated as zero: try a larger maxit, or an init_theta")
        family: Family = negative_binomial(theta, self.link)
        old = self.model.problem
        problem, start = pose_problem(
            old.x, old.y, old.prior, old.offset, family, self.model.labels
        )
        return replace(self.model, family=family, problem=problem, start=start)

    def _fit(self, model: PosedModel, guess: Guess) -> GlmFit:
        settings = self._settings
        if self.method is not None:
            control = glm_control(settings.epsilon, settings.maxit, settings.trace)
            return fit_by_method(self.method, model, guess, control, singular_ok=True)
        intercept = model.frame.terms.intercept
        return fit_problem(
            model.family, model.problem, model.start, model.labels, guess, settings, intercept
        )

    def _theta(self, counts: WeightedCounts, mu: Vector) -> Theta:
        trace = self.control["trace"] > 2
        return estimate_theta(
            counts, mu, counts.totals.sum(), self.control["maxit"], trace=trace, compat=self.compat
        )

    def null_deviance(self, theta: float) -> float:
        model = self._model_at(theta)
        return intercept_deviance(model.problem, model.start.mustart, self._settings)

    def run(self, guess: Guess) -> tuple[GlmFit, dict[str, Any]]:
        """The last fit, and the components that describe theta."""
        counts = WeightedCounts(self.model.problem.y, np.array(self.model.problem.prior))
        if not counts.totals @ counts.values:
            raise StatModError("theta cannot be estimated: every count is zero")
        self._report(2, "Initial fit:")
        fit = self._fit(self.model, guess)
        theta = self._theta(counts, fit.glm_state.mu)
        self._report(2, f"Initial value for 'theta': {signif(theta):f}")
        scale = math.sqrt(2 * max(1, fit["df.residual"]))
        likelihood = counts.log_likelihood(theta, fit.glm_state.mu)
        for turn in range(1, self._settings.maxit + 1):
            model, mu, old_theta, old = self._model_at(theta), fit.glm_state.mu, theta, likelihood
            fit = self._fit(model, Guess(eta=model.problem.kernel.linkfun(mu)))
            # As in R, theta is estimated at the means from before this fit.
            theta = self._theta(counts, mu)
            likelihood = counts.log_likelihood(theta, fit.glm_state.mu)
            if self.control["trace"]:
                deviance = signif(2 * (counts.log_likelihood(theta, counts.y) - likelihood))
                self._report(0, f"Theta({turn}) = {signif(theta):f}, 2(Ls - Lm) = {deviance:f}")
            if abs(likelihood - old) / scale + abs(theta - old_theta) <= self.control["epsilon"]:
                break
        estimates = {"theta": float(theta), "SE.theta": theta.SE, "twologlik": 2 * likelihood}
        note = theta.warn
        if turn == self._settings.maxit:
            note = "alternation limit reached"
            warn(note, ConvergenceWarning)
        return fit, estimates | ({"th.warn": note} if note else {})
