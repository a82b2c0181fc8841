"""One small result of each kind, and the ways in which a program goes on to use it.

Run as a script, this writes them as fixtures, with what the installed pystatmod makes of them:
python tests/rbase/storage/samples.py tests/rbase/storage/format_1.zip
"""

import json
import pickle
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

import pystatmod

SAVED_FIT = Path(__file__).parents[3] / "r_reference" / "golden" / "files" / "small_fit.rds"
SETUP = """
cars, clotting, teeth = data("cars"), data("clotting"), data("ToothGrowth")
set_seed(1)
d = pd.DataFrame({"x": runif(48), "z": runif(48), "g": gl(3, 16), "n": rpois(48, 5) + 1})
d["count"] = rnbinom(48, size=3, mu=np.exp(1 + d.x))
d["y"] = rgamma(48, 4, 4) * np.exp(np.sin(3 * d.x))
d["claims"] = d.y * (d["count"] > 1)
d["hits"] = rbinom(48, d.n, 0.4)
d["gap"] = d.z.where(d.index != 3)
d["text"] = ["b", "A", "c", "d"] * 12
new = d.iloc[:3].assign(speed=[5, 9, 20], u=[7, 30, 90], supp=["VC", "OJ", "VC"])
X = np.column_stack([np.ones(48), d.x])
markers = rbinom(48 * 4, 2, 0.4).reshape(48, 4)
fit = glm("count ~ x + g", poisson, d)
double = dglm("lot1 ~ log(u)", "~ u", data=clotting, family=Gamma)
negbin = glm_nb("count ~ x", d)
smooth = gam(["y ~ s(x, k=5)", "~ z"], gammals, d)
"""

ANY_FIT = ["summary(r)", "r.summary()", "predict(r)", "predict(r, new)", "AIC(r)"]
GLM = [*ANY_FIT, "update(r)", "anova(r)", "residuals(r)", "hatvalues(r)", "model_matrix(r)"]
DOUBLE = [*GLM, "summary(r.dispersion_fit)", "predict(r.dispersion_fit)"]
GAM = ["summary(r)", "predict(r, new)", "update(r)", "residuals(r)", "vcov(r)", "AIC(r)"]
FAMILY = ["glm('y ~ x', r, d)"]

# Each result is called r in its uses.
SAMPLES = {
    "glm": ("fit", [*GLM, "drop1(r)", "confint(r)", "update(r, '. ~ . - g')"]),
    "glm_already_used": ("(f := update(fit), summary(f), f.items(), hatvalues(f))[0]", GLM),
    "glm_gaussian": ("glm('dist ~ poly(speed, 2)', data=cars)", GLM),
    "glm_gamma": ("glm('y ~ ns(x, 3) + bs(z) + scale(n)', Gamma('log'), d)", GLM),
    "glm_binomial": ("glm('cbind(hits, n - hits) ~ x * text', binomial('probit'), d)", GLM),
    "glm_aliased": ("glm('y ~ x + I(2 * x) + ordered(g)', inverse_gaussian('log'), d)", GLM),
    "glm_with_extras": (
        "glm('count ~ gap + g + offset(log(n))', quasipoisson, d, weights='n', subset='x > 0.1',"
        " na_action=na_exclude, contrasts={'g': contr_sum})",
        GLM,
    ),
    "glm_tweedie": ("glm('claims ~ x', tweedie(1.5, 0), d)", GLM),
    "glm_of_variables": ("glm('markers[, 1] ~ X - 1')", ["summary(r)", "update(r)", "predict(r)"]),
    "glm_empty": ("glm('count ~ 0', poisson, d)", ["summary(r)", "predict(r)"]),
    "glm_fit": ("glm_fit(X, d.y, family=Gamma())", ["residuals(r)", "summary_glm(r).coef"]),
    "glm_nb": ("negbin", GLM),
    "dglm": ("double", DOUBLE),
    "dglm_already_used": ("(f := update(double), summary(f), f.items())[0]", DOUBLE),
    "dglm_reml": ("dglm('len ~ supp', '~ supp', data=teeth, method='reml')", DOUBLE),
    "dglm_exact": ("dglm('y ~ x', '~ z', Gamma('log'), data=d, compat=False)", DOUBLE),
    "dglm_tweedie": ("dglm('y ~ x', '~ z', tweedie(1.5, -0.5), data=d)", DOUBLE),
    "dispersion_fit": ("double.dispersion_fit", ["summary(r)", "predict(r)", "drop1(r)"]),
    "scan": (
        "dglm_scan('y ~ x + snp', '~ snp', data=d, over={'snp': markers}, lrt=True)",
        ["r.coefficients", "r.status"],
    ),
    "gam": ("smooth", GAM),
    "gam_old_link": ("gam(['y ~ s(x, k=5)', '~ 1'], gammals, d, mgcv_version='1.9')", GAM),
    "gam_splines": (
        "gam(['y ~ s(x, bs=\"cr\", k=4, by=g) + g', '~ s(z, bs=\"ps\", k=5)'], gaulss, d)",
        GAM,
    ),
    "gam_cyclic": ("gam(['y ~ s(x, bs=\"cc\", k=5) + s(g, bs=\"re\")', '~ 1'], gammals, d)", GAM),
    "gam_tensor": ("gam(['y ~ s(x, k=4) + te(x, z, k=3)', '~ 1'], gammals, d)", GAM),
    "gam_factor": ("gam(['y ~ s(x, g, bs=\"fs\", k=4, xt=\"cr\")', '~ 1'], gammals, d)", GAM),
    "summary_glm": ("summary(fit, correlation=True)", ["coef(r)", "vcov(r)"]),
    "summary_dglm": ("summary(double)", ["coef(r)", "r.dispersion_summary"]),
    "summary_negbin": ("summary(negbin)", ["coef(r)"]),
    "summary_gam": ("summary(smooth)", ["r.s_table"]),
    "summary_numbers": ("summary(d.x)", ["r['Median']"]),
    "summary_text": ("summary(d.text)", []),
    "summary_factor": ("summary(d.g)", []),
    "anova_glm": ("anova(fit, test='Chisq')", ["r.Df"]),
    "anova_dglm": ("anova(double)", []),
    "anova_negbin": ("anova(negbin, update(negbin, '. ~ 1'))", []),
    "anova_gam": ("anova(smooth)", []),
    "step": ("step(fit, trace=0)", ["r.anova", "summary(r)"]),
    "prediction": ("predict(fit, se_fit=True)", ["r.se_fit"]),
    "term_predictions": ("predict(fit, type='terms')", []),
    "gam_prediction": ("predict(smooth, se_fit=True)", []),
    "confint": ("confint(fit)", []),
    "logLik": ("logLik(fit)", ["r.df"]),
    "theta": ("theta_ml(d['count'], fitted(fit))", ["r.SE"]),
    "influence": ("influence(fit)", ["rstandard(fit, r)"]),
    "influence_measures": ("influence_measures(fit)", ["r.is_inf"]),
    "simulation": ("simulate(fit, 2, seed=1)", []),
    "qr": ("fit.qr", ["r.pivot"]),
    "call": ("fit.call", []),
    "formula": ("as_formula('y ~ x * log(z)')", ["glm(r, data=d)"]),
    "terms": ("terms('y ~ x * g')", ["model_matrix(r, d)"]),
    "model_frame": ("model_frame('y ~ poly(x, 2) + g', d)", ["model_matrix('y ~ g', r)"]),
    "model_matrix": ("model_matrix(fit)", []),
    "poly": ("poly(d.x, 2)", []),
    "splines": ("[bs(d.x), ns(d.x, 2), scale(d.x)]", []),
    "contrasts": ("contrasts(d.g)", []),
    "list": ("RList(a=1.5, b=RList(c='text'), control=glm_control())", ["r.b.c"]),
    "link": ("make_link('cloglog')", ["r.linkinv(0.5)"]),
    "power_link": ("power(1 / 3)", ["r.linkinv(0.5)"]),
    "family_gamma": ("Gamma('identity')", FAMILY),
    "family_quasi": ("quasi('sqrt', 'mu^2')", FAMILY),
    "family_tweedie": ("tweedie(2.5, -1)", FAMILY),
    "family_digamma": ("Digamma()", FAMILY),
    "family_negbin": ("negative_binomial(2)", ["glm('count ~ x', r, d)"]),
    "family_gammals": ("gammals()", ["gam(['y ~ x', '~ 1'], r, d)"]),
    "family_part": ("poisson().variance", ["r(2.0)"]),
    "stream": ("(s := RRandom(7), rnorm(3, rng=s))[0]", ["runif(2, rng=r)", "rpois(2, 30, rng=r)"]),
    "elda": ("elda([2, 6, 9], [50, 100, 200], 24, test_unit_slope=True)", ["r.CI"]),
    "eldaOneGroup": ("eldaOneGroup([2, 6, 9], [50, 100, 200], [24, 24, 24])", []),
    "glmgam_fit": ("glmgam_fit(X, d.y)", []),
    "glmnb_fit": ("glmnb_fit(X, d['count'], 0.3)", []),
    "fitNBP": ("fitNBP(markers[:6] + 1, group=[1, 1, 2, 2])", []),
    "remlscore": ("remlscore(d.y, X, X)", []),
    "remlscoregamma": ("remlscoregamma(d.y, X, X)", []),
    "mixedModel2": ("mixedModel2('y ~ x', random='g', data=d)", []),
    "gauss_quad": ("gauss_quad(4)", []),
    "expectedDeviance": ("expectedDeviance([1, 2], 'poisson')", []),
    "growth_curves": ("compareGrowthCurves(d.g, X[:, 1:], nsim=9, verbose=False)", []),
    "two_growth_curves": ("compareTwoGrowthCurves(d.x > 0.5, X[:, 1:], nsim=9)", []),
    "lm": ("lm('y ~ poly(x, 2) + g', d, weights='n')", [*GLM, "confint(r)", "effects(r)"]),
    "lm_fit": ("lm_wfit(X, d.y, d.n)", ["r.coefficients"]),
    "summary_lm": ("summary(lm('y ~ x', d))", ["coef(r)"]),
    "lm_prediction": ("predict(lm('y ~ x', d), new, se_fit=True, interval='conf')", []),
    "lm_of_a_fit": ("lm('resid(fit) ~ fitted(fit)')", ["summary(r)", "update(r)"]),
    "lm_of_dates": (
        "lm('y ~ as.numeric(as.Date(day))', d.assign(day=pd.date_range('2021-01-01', periods=48)))",
        ["summary(r)", "update(r)"],
    ),
    "glm_many_levels": (
        "glm('rep(count, 70) ~ gl(120, 1, 3360) + rep(x, 70)', poisson, d.to_dict('list'),"
        " model=False)",
        ["summary(r).deviance", "hatvalues(r).iloc[:3]"],
    ),
    "glm_at_the_maximum": ("glm('y ~ x', Gamma('identity'), d, compat=False)", GLM),
    "dglm_exact_tweedie": (
        "dglm('claims ~ x', '~ z', tweedie(1.5, 0), data=d, compat=False)",
        DOUBLE,
    ),
    "robust_scan": (
        "dglm_scan('y ~ x + snp', '~ snp', data=d, over={'snp': markers}, robust=True)",
        ["r.to_frame()", "summary(r)"],
    ),
    "summary_scan": ("summary(dglm_scan('y ~ snp', '~ snp', data=d, over={'snp': markers}))", []),
    "gam_new_bases": (
        'gam([\'y ~ s(x, bs="ts", k=5) + s(g, x, bs="sz", k=4, id=1)\', \'~ s(z, bs="cs", k=4)\'],'
        " gammals, d, mgcv_version='1.9-3', control=gam_control(maxit=100))",
        ["predict(r, new)", "summary(r)"],
    ),
    "gam_adaptive": (
        "gam(['y ~ s(x, bs=\"ad\", k=12, m=3)', '~ 1'], gammals, d)",
        ["predict(r, new)"],
    ),
    "tweedie_profile": (
        "tweedie_profile('claims ~ x', p_vec=[1.2, 1.3, 1.4, 1.5, 1.6], data=d,"
        " do_plot=False, verbose=0)",
        ["r.p_max"],
    ),
    "tweedie_convert": ("tweedie_convert(1.5, 2, 1)", []),
    "saved_in_r": ("readRDS(saved_fit)", ["summary(r)", "predict(r)", "anova(r)"]),
    "dropterm": ("dropterm(fit, test='Chisq')", []),
    "dose_p": ("dose_p(glm('cbind(hits, n - hits) ~ x', binomial, d))", []),
    "gamma_shape": ("gamma_shape(glm('y ~ x', Gamma, d))", []),
    "error": ("FormulaError('unexpected end', 'y ~', 2, 3)", ["str(r)"]),
}


def user_variables():
    variables = {name: getattr(pystatmod, name) for name in pystatmod.__all__}
    variables |= {"__name__": "__main__", "np": np, "pd": pd, "saved_fit": SAVED_FIT}
    exec(SETUP, variables)
    return variables


def contents(value):
    """A result as plain data: its components or cells, and R's printout if it has one."""
    if isinstance(value, pystatmod.RList):
        parts = {name: contents(part) for name, part in value.items()}
        return {"components": parts, "text": repr(value) if "call" in value else None}
    if isinstance(value, pd.DataFrame | pd.Series):
        labels = [[str(label) for label in axis] for axis in value.axes]
        text = value.to_text() if hasattr(value, "to_text") else None
        return {"labels": labels, "cells": contents(value.to_numpy(dtype=object)), "text": text}
    if isinstance(value, np.ndarray | np.generic):
        return contents(value.tolist())
    if isinstance(value, list | tuple):
        return [contents(item) for item in value]
    if isinstance(value, float):
        return None if np.isnan(value) else float(value)
    if value is None or isinstance(value, int | str):
        return value
    return value.to_text() if hasattr(value, "to_text") else None


def behaviour(stored, uses, variables):
    """What a program gets from a pickle: the result itself, and each use of it."""
    result = pickle.loads(stored)
    seen = {use: contents(eval(use, variables | {"r": result})) for use in uses}
    return {"r": contents(pickle.loads(stored)), **seen}


def write_fixtures(path):
    warnings.simplefilter("ignore")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_LZMA) as archive:
        for name, (code, uses) in SAMPLES.items():
            variables = user_variables()
            stored = pickle.dumps(eval(code, variables))
            archive.writestr(f"{name}.pickle", stored)
            archive.writestr(f"{name}.json", json.dumps(behaviour(stored, uses, variables)))


if __name__ == "__main__":
    write_fixtures(sys.argv[1])
