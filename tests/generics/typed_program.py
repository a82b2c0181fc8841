"""A user's program, for mypy to check. Each ``type: ignore`` is a mistake that it must report."""

from typing import assert_type

import numpy as np
import pandas as pd
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import pystatmod as ps
from pystatmod import Call, Formula, Terms


def glm_results(table: pd.DataFrame) -> None:
    fit = ps.glm("y ~ x", ps.Gamma, table, maxit=50)
    assert_type(ps.summary(fit).coefficients, pd.DataFrame)
    assert_type(fit.summary(correlation=True), ps.GlmSummary)
    assert_type(ps.coef(fit), "pd.Series[float]")
    assert_type(ps.coef(ps.summary(fit)), pd.DataFrame)
    assert_type(ps.predict(fit), "pd.Series[float]")
    assert_type(fit.predict({"x": [1, None]}, type="response"), "pd.Series[float]")
    assert_type(ps.predict(fit, type="terms"), ps.TermsTable)
    assert_type(ps.predict(fit, se_fit=True), "ps.Prediction[pd.Series[float]]")
    assert_type(ps.residuals(fit, "pearson"), "pd.Series[float]")
    assert_type(ps.resid(fit, type="partial"), pd.DataFrame)
    assert_type(fit.residuals, "pd.Series[float]")
    assert_type(ps.update(fit, ". ~ . + z", family=ps.poisson()), ps.GlmFit)
    assert_type(ps.update(fit, evaluate=False), Call)
    assert_type(ps.update("y ~ x", ". ~ . + z"), Formula)
    assert_type(ps.confint(fit), ps.RTable)
    assert_type(fit.confint("x"), ps.RVector)
    assert_type(ps.AIC(fit), float)
    assert_type(ps.BIC(fit, fit), ps.RTable)
    assert_type(ps.anova(fit, fit, test="F"), ps.AnovaTable)
    assert_type(fit.vcov(), pd.DataFrame)
    assert_type(fit.hatvalues(), "pd.Series[float]")
    assert_type(ps.logLik(fit), ps.LogLik)
    assert_type(ps.nobs(fit), int)
    assert_type(ps.terms(fit), Terms)
    assert_type(ps.plot(fit, which=1), Figure)


def other_results(table: pd.DataFrame) -> None:
    double = ps.dglm("y ~ x", "~ z", data=table)
    assert_type(ps.summary(double).dispersion_summary, ps.GlmSummary)
    assert_type(ps.update(double, dformula="~ 1"), ps.DglmFit)
    assert_type(double.update(method="reml"), ps.DglmFit)
    assert_type(ps.step(double.dispersion_fit), ps.DispersionFit)
    assert_type(ps.summary(ps.glm_nb("y ~ x", table)).theta, float)
    additive = ps.gam(["y ~ s(x)", "~ 1"], ps.gaulss, table)
    assert_type(additive.summary(), ps.GamSummary)
    assert_type(ps.predict(additive, exclude="s(x)"), pd.DataFrame)
    assert_type(ps.fitted(additive), pd.DataFrame)
    assert_type(ps.summary([1, 2, None]), ps.RVector)
    assert_type(ps.plot([1, 2], [3, 4]), Axes)
    assert_type(ps.logmdigamma(2.0), float)


def linear_model(table: pd.DataFrame) -> None:
    fit = ps.lm("y ~ x", table, weights="w")
    assert_type(ps.summary(fit).r_squared, float)
    assert_type(ps.predict(fit, table), "pd.Series[float]")
    assert_type(ps.predict(fit, table, interval="prediction"), ps.RTable)
    assert_type(ps.predict(fit, se_fit=True).residual_scale, float)
    assert_type(ps.confint(fit, "x"), ps.RTable)
    assert_type(ps.stepAIC(ps.update(fit, ". ~ . + z")), ps.LmFit)
    assert_type(ps.logLik(fit, REML=True), ps.LogLik)


def kinds_of_input(table: pl.DataFrame, fit: ps.GlmFit) -> None:
    ps.glm(ps.terms(fit), "Gamma", table, weights=table["n"], subset="x > 1", offset=np.ones(3))
    ps.glm("y ~ x", fit.family, ps.RList(y=[1, 2], x=[3, 4]), control=ps.glm_control())
    ps.glm_fit([[1, 0], [1, 1]], range(2), control={"maxit": 5})


def mistakes(fit: ps.GlmFit, additive: ps.GamFit) -> None:
    ps.glm("y ~ x", famly=ps.Gamma)  # type: ignore[call-arg]
    ps.dglm("y ~ x", famly=ps.Gamma)  # type: ignore[call-arg]
    ps.gam(["y ~ x", "~ 1"], famly=ps.gaulss)  # type: ignore[arg-type]
    ps.update(fit, famly=ps.Gamma)  # type: ignore[call-overload]
    ps.predict(fit, typ="response")  # type: ignore[call-overload]
    fit.predict(typ="response")  # type: ignore[call-overload]
    ps.predict(fit, type="mean")  # type: ignore[call-overload]
    ps.predict(additive, dispersion=1)  # type: ignore[call-overload]
    ps.residuals(fit, typ="pearson")  # type: ignore[call-overload]
    ps.vcov(fit, type="HC0")  # type: ignore[call-overload]
    ps.nobs(fit, use_fallback=True)  # type: ignore[arg-type]
