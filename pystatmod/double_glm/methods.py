"""Where a double glm's methods part from a glm's: whatever depends on both submodels."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import pystatmod.double_glm.held_glm  # noqa: F401 (it registers the submodels' glms)
from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.double_glm.result import DglmFit, DispersionFit, SubmodelFit
from pystatmod.rbase.conditions import RDefectWarning, StatModError, warn
from pystatmod.rbase.dispatch import dispatch, method_of
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.generalized.fit_data import current_scope
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.simulate import SAMPLERS, common_dispersions
from pystatmod.stats.selection.step import Moves
from pystatmod.stats.selection.term_table import NO_CHANGE, TermOptions
from pystatmod.stats.selection.update import update_default, updated_right_side

# Dispersions this close to R's assumption change none of its printed digits that matter.
_CLOSE = 1e-3


def _dispersions(fit: DglmFit) -> Vector:
    phi: Vector = fit["dispersion.fit"]._state.mu
    return phi


@method_of("_residual_units", DglmFit)
def _standard_deviations(fit: DglmFit) -> Vector | float:
    phi = _dispersions(fit)
    if fit._exact:
        return np.sqrt(phi)
    if not np.allclose(phi, 1, rtol=_CLOSE):
        warn(
            "these are R's numbers, but R does not divide the residuals of a dglm by the root of "
            "their fitted dispersions, so its measures of influence are on the wrong scale. Fit "
            "with compat=False for the right ones",
            RDefectWarning,
        )
    return 1.0


@method_of("_row_dispersions", DglmFit)
def _fitted_dispersions(fit: DglmFit) -> Vector | None:
    name, phi, prior = fit["family"]["family"], _dispersions(fit), fit._state.problem.prior
    if name not in SAMPLERS:
        if name in ("poisson", "binomial"):
            warn(f"a {name} draw has no dispersion, so the dispersion model is ignored")
        return None
    if fit._exact or name == "inverse.gaussian":
        return phi / prior
    as_r = common_dispersions(fit)
    if not np.allclose(as_r * prior, phi, rtol=_CLOSE, atol=0):
        warn(
            "these are R's draws, but R ignores the dispersion model of a dglm when it simulates. "
            "Fit with compat=False to draw each row with its fitted dispersion",
            RDefectWarning,
        )
    return as_r


def _whole(part: SubmodelFit) -> DglmFit:
    """The double glm of either submodel. It may lack its ``dispersion.fit``."""
    return part._mean_fit if isinstance(part, DispersionFit) else part  # type: ignore[return-value]


@method_of("extractAIC", DglmFit, DispersionFit)
def _criterion(fit: SubmodelFit, scale: float = 0, k: float = 2) -> Vector:
    other = fit._mean_fit if isinstance(fit, DispersionFit) else fit["dispersion.fit"]
    parameters = fit["rank"] + other["rank"]
    return np.array([parameters, _whole(fit)["m2loglik"] + k * parameters])


@method_of("update", DispersionFit)
def _update_dispersion(
    object: DispersionFit, formula_: Any = None, *, evaluate: bool = True, **changes: Any
) -> Any:
    """Refit the whole double glm, with the formula taken as its ``dformula``."""
    given = [formula_, changes.pop("formula", None), changes.pop("dformula", None)]
    formulas = [formula for formula in given if formula is not None]
    if len(formulas) > 1:
        raise StatModError("the formula of the dispersion is given twice")
    if formulas:
        changes["dformula"] = updated_right_side(object["terms"], formulas[0])
    whole = update_default(object._mean_fit, evaluate=evaluate, **changes)
    return whole["dispersion.fit"] if evaluate else whole


@dataclass(frozen=True, eq=False, repr=False)
class _WholeMoves(Moves):
    """Judges each neighbour by fitting both submodels, since only that gives a likelihood."""

    def table(self, fit: GlmFit, sign: str, labels: list[str]) -> pd.DataFrame:
        neighbours = (self.made(fit, f"{sign} {label}") for label in labels)
        rows = [(*dispatch("extractAIC", m, k=0), dispatch("nobs", m)) for m in (fit, *neighbours)]
        parameters, m2loglik, observations = np.array(rows).T
        if np.ptp(observations):
            raise StatModError("number of rows in use has changed: remove missing values?")
        df = np.abs(parameters - parameters[0])
        df[0] = np.nan
        table = {"Df": df, "AIC": m2loglik + self.options.k * parameters}
        if self.options.test != "none":
            gains = (m2loglik[0] - m2loglik) * (1 if sign == "+" else -1)
            ratios = np.where(np.isnan(df), np.nan, np.maximum(gains, 0))
            table |= {"LRT": ratios, "Pr(>Chi)": chi_square_tail(ratios, df)}
        return pd.DataFrame(table, index=[NO_CHANGE, *labels])

    def made(self, fit: GlmFit, change: str) -> GlmFit:
        if not isinstance(fit, DispersionFit):
            return super().made(fit, change)
        dformula = updated_right_side(fit["terms"], f"~ . {change}")
        whole = fit._mean_fit["call"].updated({"dformula": dformula}).run(self.scope)
        part: GlmFit = whole["dispersion.fit"]
        return part

    def unchanged(self, fit: GlmFit) -> GlmFit:
        return copy.copy(fit) if isinstance(fit, DispersionFit) else super().unchanged(fit)


@method_of("_moves", SubmodelFit)
def _whole_moves(fit: SubmodelFit, options: TermOptions, env: Mapping[str, Any] | None) -> Moves:
    if options.scale or options.test not in ("none", "LRT", "Chisq"):
        raise StatModError(
            'step compares double glms by likelihood: it takes no scale, and no test but "Chisq"'
        )
    if _whole(fit)._recipe.problem.reml and isinstance(fit, DglmFit):
        raise StatModError(
            'REML likelihoods of different mean models are not comparable: use method="ml"'
        )
    return _WholeMoves(options, current_scope(_whole(fit), env))
