"""R's statmod, dglm, glm and gam(family=gammals), function for function."""

from pystatmod.rbase.start_up import collector_paused as _collector_paused

with _collector_paused():
    from pystatmod.datasets.data import data
    from pystatmod.distributions.continuous.beta import dbeta, pbeta, qbeta
    from pystatmod.distributions.continuous.chisquare import dchisq, pchisq, qchisq
    from pystatmod.distributions.continuous.exponential import dexp, pexp, qexp
    from pystatmod.distributions.continuous.f_dist import df as df
    from pystatmod.distributions.continuous.f_dist import pf, qf
    from pystatmod.distributions.continuous.gamma import dgamma, pgamma, qgamma
    from pystatmod.distributions.continuous.lognormal import dlnorm, plnorm, qlnorm
    from pystatmod.distributions.continuous.normal import dnorm, pnorm, qnorm
    from pystatmod.distributions.continuous.t_dist import dt as dt
    from pystatmod.distributions.continuous.t_dist import pt, qt
    from pystatmod.distributions.continuous.uniform import dunif, punif, qunif
    from pystatmod.distributions.discrete.binomial import dbinom, pbinom, qbinom
    from pystatmod.distributions.discrete.neg_binomial import dnbinom, pnbinom, qnbinom
    from pystatmod.distributions.discrete.poisson import dpois, ppois, qpois
    from pystatmod.distributions.ppoints import ppoints
    from pystatmod.double_glm.anova_dglm import anova_dglm
    from pystatmod.double_glm.dglm import dglm, dglm_constant, dglm_control
    from pystatmod.double_glm.result import DglmFit, DispersionFit
    from pystatmod.double_glm.scan.dglm_scan import dglm_scan
    from pystatmod.double_glm.scan.result import DglmScan
    from pystatmod.double_glm.scan.summary_scan import DglmScanSummary
    from pystatmod.double_glm.summary_dglm import DglmSummary, summary_dglm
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
    from pystatmod.families.links import Link as Link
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
    from pystatmod.files.genotypes.read_plink import PlinkGenotypes, read_plink
    from pystatmod.files.r_objects.read_rds import load, readRDS
    from pystatmod.files.text.read_table import read_csv, read_csv2, read_delim, read_table
    from pystatmod.formulas.calls import Call as Call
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
    from pystatmod.formulas.terms.formula import Formula as Formula
    from pystatmod.formulas.terms.formula import as_formula
    from pystatmod.formulas.terms.reformulate import reformulate
    from pystatmod.formulas.terms.terms_formula import Terms as Terms
    from pystatmod.formulas.terms.terms_formula import terms_formula
    from pystatmod.formulas.terms.update_formula import update_formula
    from pystatmod.generics.anova import anova
    from pystatmod.generics.coef import coef, coefficients
    from pystatmod.generics.deviance import deviance
    from pystatmod.generics.df_residual import df_residual
    from pystatmod.generics.family import family
    from pystatmod.generics.fitted import fitted, fitted_values
    from pystatmod.generics.formula import formula
    from pystatmod.generics.log_lik import logLik
    from pystatmod.generics.model_frame import model_frame
    from pystatmod.generics.model_matrix import model_matrix
    from pystatmod.generics.nobs import nobs
    from pystatmod.generics.plot import plot
    from pystatmod.generics.predict import predict
    from pystatmod.generics.residuals import resid, residuals
    from pystatmod.generics.summary import summary
    from pystatmod.generics.terms import terms
    from pystatmod.generics.update import update
    from pystatmod.generics.vcov import vcov
    from pystatmod.generics.weights import weights
    from pystatmod.mass.add_drop_term import addterm, dropterm
    from pystatmod.mass.anova_negbin import anova_negbin
    from pystatmod.mass.dose_p import GlmDose, dose_p
    from pystatmod.mass.gamma_shape import GammaShape, gamma_dispersion, gamma_shape
    from pystatmod.mass.glm_convert import glm_convert
    from pystatmod.mass.glm_nb import glm_nb
    from pystatmod.mass.mvrnorm import mvrnorm
    from pystatmod.mass.negbin_result import NegbinFit
    from pystatmod.mass.rnegbin import rnegbin
    from pystatmod.mass.step_aic import stepAIC
    from pystatmod.mass.summary_negbin import NegbinSummary
    from pystatmod.mass.theta_ml import Theta as Theta
    from pystatmod.mass.theta_ml import theta_ml
    from pystatmod.mgcv.families.gammals import gammals
    from pystatmod.mgcv.families.gaulss import gaulss
    from pystatmod.mgcv.families.location_scale import LocationScaleFamily
    from pystatmod.mgcv.gam import gam
    from pystatmod.mgcv.gam_control import gam_control
    from pystatmod.mgcv.inference.anova_gam import GamAnova, anova_gam
    from pystatmod.mgcv.inference.k_check import k_check
    from pystatmod.mgcv.inference.predict_gam import GamPrediction, predict_gam
    from pystatmod.mgcv.inference.summary_gam import GamSummary, summary_gam
    from pystatmod.mgcv.result import GamFit
    from pystatmod.mgcv.rmvn import rmvn
    from pystatmod.plots.abline import abline
    from pystatmod.plots.mgcv.gam_check import gam_check
    from pystatmod.plots.mgcv.plot_gam import plot_gam
    from pystatmod.plots.plot_dglm_scan import plot_dglm_scan
    from pystatmod.plots.plot_glm import plot_glm, plot_lm
    from pystatmod.plots.plot_growth_curves import plotGrowthCurves
    from pystatmod.plots.plot_limdil import plot_limdil
    from pystatmod.plots.points import lines, points
    from pystatmod.plots.qqnorm import qqline, qqnorm
    from pystatmod.plots.tweedie_plot import tweedie_plot
    from pystatmod.rbase.conditions import (
        ConvergenceWarning,
        DataWarning,
        FormulaError,
        RDefectWarning,
        StatModError,
        StatModWarning,
    )
    from pystatmod.rbase.fit import Fit as Fit
    from pystatmod.rbase.printing.print_ import print_
    from pystatmod.rbase.printing.print_coefmat import printCoefmat
    from pystatmod.rbase.r_version import set_r_version
    from pystatmod.rbase.storage.migrations import keep_former_modules as _keep_former_modules
    from pystatmod.rbase.storage.pickling import unpickle as unpickle
    from pystatmod.rbase.values.factor import as_factor, factor, gl, levels, ordered, relevel
    from pystatmod.rbase.values.make_names import make_names
    from pystatmod.rbase.values.quantile import quantile
    from pystatmod.rbase.values.rlist import RList, names
    from pystatmod.rbase.values.tables import AnovaTable, RTable, RVector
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
    from pystatmod.statmod.dilution.elda import EldaOneGroup, Limdil, elda, eldaOneGroup, limdil
    from pystatmod.statmod.fitters.fit_nbp import NBPFit, fitNBP
    from pystatmod.statmod.fitters.glmgam_fit import GlmGamFit, glmgam_fit
    from pystatmod.statmod.fitters.glmnb_fit import GlmNbFit, glmnb_fit
    from pystatmod.statmod.forward import forward
    from pystatmod.statmod.invgauss.invgauss import dinvgauss, pinvgauss, qinvgauss, rinvgauss
    from pystatmod.statmod.matvec import matvec, vecmat
    from pystatmod.statmod.mscale import mscale
    from pystatmod.statmod.quadrature.gauss_quad import QuadratureRule, gauss_quad
    from pystatmod.statmod.quadrature.gauss_quad_prob import gauss_quad_prob
    from pystatmod.statmod.reml.mixed_model2 import (
        MixedModelFit,
        mixedModel2,
        mixedModel2Fit,
        randomizedBlock,
        randomizedBlockFit,
    )
    from pystatmod.statmod.reml.remlscore import RemlScoreFit, remlscore
    from pystatmod.statmod.reml.remlscoregamma import RemlScoreGammaFit, remlscoregamma
    from pystatmod.statmod.residuals.expected_deviance import DevianceMoments, expectedDeviance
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
        GrowthComparison,
        compareGrowthCurves,
        compareTwoGrowthCurves,
    )
    from pystatmod.statmod.significance.glm_scoretest import glm_scoretest
    from pystatmod.statmod.significance.hommel_test import hommel_test
    from pystatmod.statmod.significance.mean_t import meanT
    from pystatmod.statmod.significance.permp import permp
    from pystatmod.statmod.significance.power_fisher_test import power_fisher_test
    from pystatmod.statmod.significance.sage_test import sage_test
    from pystatmod.stats.generalized.anova_glm import anova_glm
    from pystatmod.stats.generalized.glm import glm
    from pystatmod.stats.generalized.glm_control import glm_control
    from pystatmod.stats.generalized.glm_fit import glm_fit
    from pystatmod.stats.generalized.predict_glm import predict_glm
    from pystatmod.stats.generalized.residuals_glm import residuals_glm
    from pystatmod.stats.generalized.result import GlmFit, MatrixFit
    from pystatmod.stats.generalized.summary_glm import GlmSummary, summary_glm
    from pystatmod.stats.inference.aic import AIC, BIC
    from pystatmod.stats.inference.confint import confint, confint_default
    from pystatmod.stats.inference.effects import effects
    from pystatmod.stats.inference.log_lik import LogLik
    from pystatmod.stats.inference.p_adjust import p_adjust
    from pystatmod.stats.inference.prediction import Prediction as Prediction
    from pystatmod.stats.inference.prediction import TermsTable
    from pystatmod.stats.inference.sigma import sigma as sigma
    from pystatmod.stats.inference.simulate import simulate
    from pystatmod.stats.influence.influence import Influence as Influence
    from pystatmod.stats.influence.influence import (
        cooks_distance,
        covratio,
        dfbeta,
        dfbetas,
        dffits,
        hatvalues,
        influence,
        lm_influence,
        rstandard,
        rstudent,
    )
    from pystatmod.stats.influence.influence_measures import InfluenceMeasures, influence_measures
    from pystatmod.stats.linear.anova_lm import anova_lm
    from pystatmod.stats.linear.lm import lm
    from pystatmod.stats.linear.lm_fit import LeastSquaresFit, lm_fit, lm_wfit
    from pystatmod.stats.linear.predict_lm import LmPrediction, predict_lm
    from pystatmod.stats.linear.residuals_lm import residuals_lm
    from pystatmod.stats.linear.result import LmFit
    from pystatmod.stats.linear.summary_lm import LmSummary, summary_lm
    from pystatmod.stats.linear_fit import LinearFit
    from pystatmod.stats.selection.add1_drop1 import add1, drop1
    from pystatmod.stats.selection.extract_aic import extractAIC
    from pystatmod.stats.selection.step import step
    from pystatmod.stats.selection.update import update_default
    from pystatmod.tweedie_tools.aic_tweedie import AICtweedie, logLiktweedie
    from pystatmod.tweedie_tools.dtweedie import dtweedie, dtweedie_inversion, dtweedie_series
    from pystatmod.tweedie_tools.dtweedie_saddle import dtweedie_saddle
    from pystatmod.tweedie_tools.profile.tweedie_profile import TweedieProfile, tweedie_profile
    from pystatmod.tweedie_tools.ptweedie import ptweedie
    from pystatmod.tweedie_tools.qtweedie import qtweedie
    from pystatmod.tweedie_tools.rtweedie import rtweedie
    from pystatmod.tweedie_tools.tweedie_convert import tweedie_convert
    from pystatmod.tweedie_tools.tweedie_dev import tweedie_dev

__version__ = "0.2.0"

__all__ = [
    "AIC",
    "BIC",
    "AICtweedie",
    "AnovaTable",
    "ConvergenceWarning",
    "DataWarning",
    "DevianceMoments",
    "DglmFit",
    "DglmScan",
    "DglmScanSummary",
    "DglmSummary",
    "Digamma",
    "DispersionFit",
    "EldaOneGroup",
    "Family",
    "FormulaError",
    "GamAnova",
    "GamFit",
    "GamPrediction",
    "GamSummary",
    "Gamma",
    "GammaShape",
    "GlmDose",
    "GlmFit",
    "GlmGamFit",
    "GlmNbFit",
    "GlmSummary",
    "GrowthComparison",
    "InfluenceMeasures",
    "LeastSquaresFit",
    "Limdil",
    "LinearFit",
    "LmFit",
    "LmPrediction",
    "LmSummary",
    "LocationScaleFamily",
    "LogLik",
    "MatrixFit",
    "MixedModelFit",
    "NBPFit",
    "NegbinFit",
    "NegbinSummary",
    "PlinkGenotypes",
    "QuadratureRule",
    "RDefectWarning",
    "RList",
    "RNGkind",
    "RRandom",
    "RTable",
    "RVector",
    "RemlScoreFit",
    "RemlScoreGammaFit",
    "StatModError",
    "StatModWarning",
    "TermsTable",
    "TweedieProfile",
    "abline",
    "add1",
    "addterm",
    "anova",
    "anova_dglm",
    "anova_gam",
    "anova_glm",
    "anova_lm",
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
    "covratio",
    "cumulant_digamma",
    "cut",
    "d2cumulant_digamma",
    "data",
    "dbeta",
    "dbinom",
    "dchisq",
    "deviance",
    "dexp",
    "df_residual",
    "dfbeta",
    "dfbetas",
    "dffits",
    "dgamma",
    "dglm",
    "dglm_constant",
    "dglm_control",
    "dglm_scan",
    "dinvgauss",
    "dlnorm",
    "dnbinom",
    "dnorm",
    "dose_p",
    "dpois",
    "drop1",
    "dropterm",
    "dtweedie",
    "dtweedie_inversion",
    "dtweedie_saddle",
    "dtweedie_series",
    "dunif",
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
    "gam_control",
    "gamma_dispersion",
    "gamma_shape",
    "gammals",
    "gaulss",
    "gauss_quad",
    "gauss_quad_prob",
    "gaussian",
    "gl",
    "glm",
    "glm_control",
    "glm_convert",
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
    "lm",
    "lm_fit",
    "lm_influence",
    "lm_wfit",
    "load",
    "logLik",
    "logLiktweedie",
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
    "mvrnorm",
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
    "pbeta",
    "pbinom",
    "pchisq",
    "permp",
    "pexp",
    "pf",
    "pgamma",
    "pinvgauss",
    "plnorm",
    "plot",
    "plotGrowthCurves",
    "plot_dglm_scan",
    "plot_gam",
    "plot_glm",
    "plot_limdil",
    "plot_lm",
    "pnbinom",
    "pnorm",
    "points",
    "poisson",
    "poly",
    "power",
    "power_fisher_test",
    "ppoints",
    "ppois",
    "predict",
    "predict_gam",
    "predict_glm",
    "predict_lm",
    "printCoefmat",
    "print_",
    "pt",
    "ptweedie",
    "punif",
    "qbeta",
    "qbinom",
    "qchisq",
    "qexp",
    "qf",
    "qgamma",
    "qinvgauss",
    "qlnorm",
    "qnbinom",
    "qnorm",
    "qpois",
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
    "qt",
    "qtweedie",
    "quantile",
    "quasi",
    "quasibinomial",
    "quasipoisson",
    "qunif",
    "randomizedBlock",
    "randomizedBlockFit",
    "rbeta",
    "rbinom",
    "rchisq",
    "readRDS",
    "read_csv",
    "read_csv2",
    "read_delim",
    "read_plink",
    "read_table",
    "reformulate",
    "relevel",
    "remlscore",
    "remlscoregamma",
    "resid",
    "residuals",
    "residuals_glm",
    "residuals_lm",
    "rexp",
    "rgamma",
    "rinvgauss",
    "rmvn",
    "rnbinom",
    "rnegbin",
    "rnorm",
    "rpois",
    "rstandard",
    "rstudent",
    "rtweedie",
    "runif",
    "sage_test",
    "sample",
    "sample_int",
    "scale",
    "set_r_version",
    "set_seed",
    "simulate",
    "step",
    "stepAIC",
    "summary",
    "summary_dglm",
    "summary_gam",
    "summary_glm",
    "summary_lm",
    "terms",
    "terms_formula",
    "theta_ml",
    "tweedie",
    "tweedie_convert",
    "tweedie_dev",
    "tweedie_plot",
    "tweedie_profile",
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
