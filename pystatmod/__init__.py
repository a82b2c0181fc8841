"""R's statmod, dglm, glm and gam(family=gammals), function for function."""

from pystatmod.datasets.data import data
from pystatmod.double_glm.anova_dglm import anova_dglm
from pystatmod.double_glm.dglm import dglm, dglm_constant, dglm_control
from pystatmod.double_glm.scan.dglm_scan import dglm_scan
from pystatmod.double_glm.summary_dglm import summary_dglm
from pystatmod.examples.example import example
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
from pystatmod.families.tweedie import tweedie
from pystatmod.files.r_objects.read_rds import load, readRDS
from pystatmod.files.text.read_table import read_csv, read_csv2, read_delim, read_table
from pystatmod.formulas.design.contr import (
    contr_helmert,
    contr_poly,
    contr_SAS,
    contr_sum,
    contr_treatment,
)
from pystatmod.formulas.design.contrasts import contrasts
from pystatmod.formulas.design.model_matrix import model_matrix_default
from pystatmod.formulas.frame.model_frame import model_frame_default
from pystatmod.formulas.frame.na_action import na_exclude, na_fail, na_omit, na_pass
from pystatmod.formulas.functions.bs import bs
from pystatmod.formulas.functions.cbind import cbind
from pystatmod.formulas.functions.cut import cut
from pystatmod.formulas.functions.interaction import interaction
from pystatmod.formulas.functions.ns import ns
from pystatmod.formulas.functions.poly import poly
from pystatmod.formulas.functions.scale import scale
from pystatmod.formulas.terms.formula import as_formula
from pystatmod.formulas.terms.reformulate import reformulate
from pystatmod.formulas.terms.terms_formula import terms_formula
from pystatmod.formulas.terms.update_formula import update_formula
from pystatmod.mass.anova_negbin import anova_negbin
from pystatmod.mass.glm_nb import glm_nb
from pystatmod.mass.theta_ml import theta_ml
from pystatmod.mgcv.families.gammals import gammals
from pystatmod.mgcv.families.gaulss import gaulss
from pystatmod.mgcv.gam import gam
from pystatmod.mgcv.inference.anova_gam import anova_gam
from pystatmod.mgcv.inference.k_check import k_check
from pystatmod.mgcv.inference.predict_gam import predict_gam
from pystatmod.mgcv.inference.summary_gam import summary_gam
from pystatmod.plots.abline import abline
from pystatmod.plots.mgcv.gam_check import gam_check
from pystatmod.plots.mgcv.plot_gam import plot_gam
from pystatmod.plots.plot_dglm_scan import plot_dglm_scan
from pystatmod.plots.plot_glm import plot_glm
from pystatmod.plots.plot_growth_curves import plotGrowthCurves
from pystatmod.plots.plot_limdil import plot_limdil
from pystatmod.plots.points import lines, points
from pystatmod.plots.qqnorm import qqline, qqnorm
from pystatmod.rbase.conditions import (
    ConvergenceWarning,
    DataWarning,
    FormulaError,
    RDefectWarning,
    StatModError,
    StatModWarning,
)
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
from pystatmod.rbase.printing.print_ import print_
from pystatmod.rbase.printing.print_coefmat import printCoefmat
from pystatmod.rbase.storage.migrations import keep_former_modules as _keep_former_modules
from pystatmod.rbase.storage.pickling import unpickle as unpickle
from pystatmod.rbase.values.factor import as_factor, factor, gl, levels, ordered, relevel
from pystatmod.rbase.values.make_names import make_names
from pystatmod.rbase.values.quantile import quantile
from pystatmod.rbase.values.rlist import RList, names
from pystatmod.rng.sample import sample, sample_int
from pystatmod.rng.set_seed import RNGkind, set_seed
from pystatmod.rng.stream import RRandom
from pystatmod.rng.variates.rbeta import rbeta
from pystatmod.rng.variates.rbinom import rbinom
from pystatmod.rng.variates.rchisq import rchisq
from pystatmod.rng.variates.rexp import rexp
from pystatmod.rng.variates.rgamma import rgamma
from pystatmod.rng.variates.rnbinom import rnbinom
from pystatmod.rng.variates.rnorm import rnorm
from pystatmod.rng.variates.rpois import rpois
from pystatmod.rng.variates.runif import runif
from pystatmod.statmod.dilution.elda import elda, eldaOneGroup, limdil
from pystatmod.statmod.fitters.fit_nbp import fitNBP
from pystatmod.statmod.fitters.glmgam_fit import glmgam_fit
from pystatmod.statmod.fitters.glmnb_fit import glmnb_fit
from pystatmod.statmod.forward import forward
from pystatmod.statmod.invgauss.invgauss import dinvgauss, pinvgauss, qinvgauss, rinvgauss
from pystatmod.statmod.matvec import matvec, vecmat
from pystatmod.statmod.mscale import mscale
from pystatmod.statmod.quadrature.gauss_quad import gauss_quad
from pystatmod.statmod.quadrature.gauss_quad_prob import gauss_quad_prob
from pystatmod.statmod.reml.mixed_model2 import (
    mixedModel2,
    mixedModel2Fit,
    randomizedBlock,
    randomizedBlockFit,
)
from pystatmod.statmod.reml.remlscore import remlscore
from pystatmod.statmod.reml.remlscoregamma import remlscoregamma
from pystatmod.statmod.residuals.expected_deviance import expectedDeviance
from pystatmod.statmod.residuals.qresiduals import (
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
from pystatmod.statmod.significance.compare_growth_curves import (
    compareGrowthCurves,
    compareTwoGrowthCurves,
)
from pystatmod.statmod.significance.glm_scoretest import glm_scoretest
from pystatmod.statmod.significance.hommel_test import hommel_test
from pystatmod.statmod.significance.mean_t import meanT
from pystatmod.statmod.significance.permp import permp
from pystatmod.statmod.significance.power_fisher_test import power_fisher_test
from pystatmod.statmod.significance.sage_test import sage_test
from pystatmod.stats.generalized.accessors import effects, extractAIC
from pystatmod.stats.generalized.anova_glm import anova_glm
from pystatmod.stats.generalized.glm import glm
from pystatmod.stats.generalized.glm_control import glm_control
from pystatmod.stats.generalized.glm_fit import glm_fit
from pystatmod.stats.generalized.predict_glm import predict_glm
from pystatmod.stats.generalized.residuals_glm import residuals_glm
from pystatmod.stats.generalized.simulate import simulate
from pystatmod.stats.generalized.summary_glm import summary_glm
from pystatmod.stats.inference.aic import AIC, BIC
from pystatmod.stats.inference.confint import confint, confint_default
from pystatmod.stats.inference.p_adjust import p_adjust
from pystatmod.stats.influence.influence import (
    cooks_distance,
    dfbeta,
    dfbetas,
    dffits,
    hatvalues,
    influence,
    rstandard,
    rstudent,
)
from pystatmod.stats.influence.influence_measures import influence_measures
from pystatmod.stats.selection.add1_drop1 import add1, drop1
from pystatmod.stats.selection.step import step
from pystatmod.stats.selection.update import update_default
from pystatmod.tweedie_tools.ptweedie import ptweedie

# These export nothing: they add methods to the generic functions.
from pystatmod.double_glm import methods as _dglm_methods  # noqa: F401  # isort: skip
from pystatmod.formulas import methods as _formula_methods  # noqa: F401  # isort: skip
from pystatmod.plots import plot_default as _plot_default  # noqa: F401  # isort: skip
from pystatmod.rbase.values import summary_vector as _summary_vector  # noqa: F401  # isort: skip
from pystatmod.statmod.invgauss import responses as _invgauss_responses  # noqa: F401  # isort: skip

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

_keep_former_modules()
