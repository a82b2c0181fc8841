"""R's statmod, dglm, glm and gam(family=gammals), function for function."""

from pystatmod.datasets.catalogue import data
from pystatmod.double_glm.dglm_anova import anova_dglm
from pystatmod.double_glm.dglm_model import dglm, dglm_constant, dglm_control
from pystatmod.double_glm.dglm_summary import summary_dglm
from pystatmod.double_glm.scan.scan_model import dglm_scan
from pystatmod.examples.runner import example
from pystatmod.families.digamma import (
    Digamma,
    canonic_digamma,
    cumulant_digamma,
    d2cumulant_digamma,
    logmdigamma,
    meanval_digamma,
    unitdeviance_digamma,
    varfun_digamma,
)
from pystatmod.families.family import Family
from pystatmod.families.links import make_link, power
from pystatmod.families.standard import (
    Gamma,
    binomial,
    gaussian,
    inverse_gaussian,
    negative_binomial,
    poisson,
    quasi,
    quasibinomial,
    quasipoisson,
)
from pystatmod.families.tweedie_family import tweedie
from pystatmod.formulas.coding import (
    contr_helmert,
    contr_poly,
    contr_SAS,
    contr_sum,
    contr_treatment,
    contrasts,
)
from pystatmod.formulas.formula import as_formula, reformulate
from pystatmod.formulas.methods import model_frame_default, model_matrix_default, terms_formula
from pystatmod.formulas.rows import na_exclude, na_fail, na_omit, na_pass
from pystatmod.formulas.transforms import bs, cbind, cut, interaction, ns, poly, scale
from pystatmod.formulas.update import update_formula
from pystatmod.mgcv.basis_check import k_check
from pystatmod.mgcv.families import gammals, gaulss
from pystatmod.mgcv.fitting import gam
from pystatmod.mgcv.prediction import predict_gam
from pystatmod.mgcv.summary import anova_gam, summary_gam
from pystatmod.plots.basic import abline, lines, points
from pystatmod.plots.gam_check import gam_check
from pystatmod.plots.gam_smooths import plot_gam
from pystatmod.plots.glm_diagnostics import plot_glm
from pystatmod.plots.growth_curves import plotGrowthCurves
from pystatmod.plots.limdil import plot_limdil
from pystatmod.plots.qq import qqline, qqnorm
from pystatmod.plots.scan import plot_dglm_scan
from pystatmod.rbase.coefmat import printCoefmat
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    DataWarning,
    FormulaError,
    RDefectWarning,
    StatModError,
    StatModWarning,
)
from pystatmod.rbase.factors import as_factor, factor, gl, levels, ordered, relevel
from pystatmod.rbase.generics import (
    anova,
    coef,
    coefficients,
    deviance,
    df_residual,
    family,
    fitted,
    fitted_values,
    formula,
    logLik,
    model_frame,
    model_matrix,
    nobs,
    plot,
    predict,
    resid,
    residuals,
    summary,
    terms,
    update,
    vcov,
    weights,
)
from pystatmod.rbase.printing import print_
from pystatmod.rbase.readers.delimited import read_csv, read_csv2, read_delim, read_table
from pystatmod.rbase.readers.saved import load, readRDS
from pystatmod.rbase.rlist import RList, names
from pystatmod.rbase.summaries import quantile
from pystatmod.rbase.syntactic import make_names
from pystatmod.rng.seeding import RNGkind, sample, sample_int, set_seed
from pystatmod.rng.stream import RRandom
from pystatmod.rng.variates import rbeta, rbinom, rchisq, rexp, rgamma, rnbinom, rnorm, rpois, runif
from pystatmod.statmod.elda import elda, eldaOneGroup, limdil
from pystatmod.statmod.expected_deviance import expectedDeviance
from pystatmod.statmod.fit_nbp import fitNBP
from pystatmod.statmod.forward import forward
from pystatmod.statmod.gauss_quad import gauss_quad
from pystatmod.statmod.gauss_quad_prob import gauss_quad_prob
from pystatmod.statmod.glm_scoretest import glm_scoretest
from pystatmod.statmod.glmgam_fit import glmgam_fit
from pystatmod.statmod.glmnb_fit import glmnb_fit
from pystatmod.statmod.growth_curves import compareGrowthCurves, compareTwoGrowthCurves
from pystatmod.statmod.hommel_test import hommel_test
from pystatmod.statmod.invgauss import dinvgauss, pinvgauss, qinvgauss, rinvgauss
from pystatmod.statmod.matvec import matvec, vecmat
from pystatmod.statmod.mean_t import meanT
from pystatmod.statmod.mixed_model import (
    mixedModel2,
    mixedModel2Fit,
    randomizedBlock,
    randomizedBlockFit,
)
from pystatmod.statmod.mscale import mscale
from pystatmod.statmod.permp import permp
from pystatmod.statmod.power_fisher_test import power_fisher_test
from pystatmod.statmod.qresiduals import (
    qres_binom,
    qres_default,
    qres_gamma,
    qres_invgauss,
    qres_nbinom,
    qres_pois,
    qres_tweedie,
    qresid,
    qresiduals,
)
from pystatmod.statmod.remlscore import remlscore
from pystatmod.statmod.remlscoregamma import remlscoregamma
from pystatmod.statmod.sage_test import sage_test
from pystatmod.statmod.tweedie_distribution import ptweedie
from pystatmod.stats.accessors import effects, extractAIC
from pystatmod.stats.confidence import confint, confint_default
from pystatmod.stats.glm_anova import anova_glm
from pystatmod.stats.glm_fitting import glm_control, glm_fit
from pystatmod.stats.glm_model import glm
from pystatmod.stats.glm_nb import glm_nb
from pystatmod.stats.glm_residuals import residuals_glm
from pystatmod.stats.glm_summary import summary_glm
from pystatmod.stats.influence import (
    cooks_distance,
    dfbeta,
    dfbetas,
    dffits,
    hatvalues,
    influence,
    rstandard,
    rstudent,
)
from pystatmod.stats.influence_table import influence_measures
from pystatmod.stats.likelihood import AIC, BIC
from pystatmod.stats.negbin_methods import anova_negbin
from pystatmod.stats.p_adjust import p_adjust
from pystatmod.stats.prediction import predict_glm
from pystatmod.stats.simulation import simulate
from pystatmod.stats.single_terms import add1, drop1
from pystatmod.stats.stepwise import step
from pystatmod.stats.theta_ml import theta_ml
from pystatmod.stats.updating import update_default

# These export nothing: they add methods to the generic functions.
from pystatmod.double_glm import dglm_methods as _dglm_methods  # noqa: F401  # isort: skip
from pystatmod.statmod import invgauss_responses as _invgauss_responses  # noqa: F401  # isort: skip

__version__ = "0.1.0"

__all__ = [
    "AIC",
    "BIC",
    "ConvergenceWarning",
    "DataWarning",
    "Digamma",
    "Family",
    "FormulaError",
    "Gamma",
    "RDefectWarning",
    "RList",
    "RNGkind",
    "RRandom",
    "StatModError",
    "StatModWarning",
    "abline",
    "add1",
    "anova",
    "anova_dglm",
    "anova_gam",
    "anova_glm",
    "anova_negbin",
    "as_factor",
    "as_formula",
    "binomial",
    "bs",
    "canonic_digamma",
    "cbind",
    "coef",
    "coefficients",
    "compareGrowthCurves",
    "compareTwoGrowthCurves",
    "confint",
    "confint_default",
    "contr_SAS",
    "contr_helmert",
    "contr_poly",
    "contr_sum",
    "contr_treatment",
    "contrasts",
    "cooks_distance",
    "cumulant_digamma",
    "cut",
    "d2cumulant_digamma",
    "data",
    "deviance",
    "df_residual",
    "dfbeta",
    "dfbetas",
    "dffits",
    "dglm",
    "dglm_constant",
    "dglm_control",
    "dglm_scan",
    "dinvgauss",
    "drop1",
    "effects",
    "elda",
    "eldaOneGroup",
    "example",
    "expectedDeviance",
    "extractAIC",
    "factor",
    "family",
    "fitNBP",
    "fitted",
    "fitted_values",
    "formula",
    "forward",
    "gam",
    "gam_check",
    "gammals",
    "gaulss",
    "gauss_quad",
    "gauss_quad_prob",
    "gaussian",
    "gl",
    "glm",
    "glm_control",
    "glm_fit",
    "glm_nb",
    "glm_scoretest",
    "glmgam_fit",
    "glmnb_fit",
    "hatvalues",
    "hommel_test",
    "influence",
    "influence_measures",
    "interaction",
    "inverse_gaussian",
    "k_check",
    "levels",
    "limdil",
    "lines",
    "load",
    "logLik",
    "logmdigamma",
    "make_link",
    "make_names",
    "matvec",
    "meanT",
    "meanval_digamma",
    "mixedModel2",
    "mixedModel2Fit",
    "model_frame",
    "model_frame_default",
    "model_matrix",
    "model_matrix_default",
    "mscale",
    "na_exclude",
    "na_fail",
    "na_omit",
    "na_pass",
    "names",
    "negative_binomial",
    "nobs",
    "ns",
    "ordered",
    "p_adjust",
    "permp",
    "pinvgauss",
    "plot",
    "plotGrowthCurves",
    "plot_dglm_scan",
    "plot_gam",
    "plot_glm",
    "plot_limdil",
    "points",
    "poisson",
    "poly",
    "power",
    "power_fisher_test",
    "predict",
    "predict_gam",
    "predict_glm",
    "printCoefmat",
    "print_",
    "ptweedie",
    "qinvgauss",
    "qqline",
    "qqnorm",
    "qres_binom",
    "qres_default",
    "qres_gamma",
    "qres_invgauss",
    "qres_nbinom",
    "qres_pois",
    "qres_tweedie",
    "qresid",
    "qresiduals",
    "quantile",
    "quasi",
    "quasibinomial",
    "quasipoisson",
    "randomizedBlock",
    "randomizedBlockFit",
    "rbeta",
    "rbinom",
    "rchisq",
    "readRDS",
    "read_csv",
    "read_csv2",
    "read_delim",
    "read_table",
    "reformulate",
    "relevel",
    "remlscore",
    "remlscoregamma",
    "resid",
    "residuals",
    "residuals_glm",
    "rexp",
    "rgamma",
    "rinvgauss",
    "rnbinom",
    "rnorm",
    "rpois",
    "rstandard",
    "rstudent",
    "runif",
    "sage_test",
    "sample",
    "sample_int",
    "scale",
    "set_seed",
    "simulate",
    "step",
    "summary",
    "summary_dglm",
    "summary_gam",
    "summary_glm",
    "terms",
    "terms_formula",
    "theta_ml",
    "tweedie",
    "unitdeviance_digamma",
    "update",
    "update_default",
    "update_formula",
    "varfun_digamma",
    "vcov",
    "vecmat",
    "weights",
]
