"""All that is needed to open what earlier releases pickled.

A stored class may gain a field that has a default. A stored class or function that changes its
name gets a row in ``RENAMED``.
"""

import functools
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from pystatmod.rbase.storage.definitions import definition_of

# The name in a pickle, which for 0.1.0 has its module, and the name today.
RENAMED = {
    "families.digamma._deviance": "_digamma_deviance",
    "families.digamma._unit_deviance": "_digamma_unit_deviance",
    "families.digamma._variance": "_digamma_variance",
    "families.family._aic": "_family_aic",
    "families.family._simulate": "_family_simulate",
    "families.links._identity": "_identity_link",
    "families.links._log": "_log_link",
    "families.tweedie_family._deviance": "_tweedie_deviance",
    "formulas.rows.Rows": "RowSelection",
    "mgcv.bases.cc._evaluate": "_cc_values",
    "mgcv.bases.cr._evaluate": "_cr_values",
    "mgcv.bases.fs._evaluate": "_fs_values",
    "mgcv.bases.ps._evaluate": "_ps_values",
    "mgcv.bases.re._evaluate": "_re_values",
    "mgcv.model.Model": "GamModel",
    "mgcv.tensor._evaluate": "_tensor_values",
    "stats.glm_fitting._aic": "_fitted_aic",
}

# The modules of 0.1.0, with the names that its pickles and its manual took from each.
FORMER_MODULES = {
    "datasets.catalogue": "data",
    "double_glm.dglm_anova": "anova_dglm",
    "double_glm.dglm_model": "dglm dglm_constant dglm_control",
    "double_glm.dglm_result": (
        "DglmFit DispersionFit Recipe SubmodelFit _deviance_contributions _dispersion_call "
        "_halved _null_deviance _scaled _total "
    ),
    "double_glm.dglm_summary": "DglmSummary summary_dglm",
    "double_glm.problem": "DoubleProblem Starts",
    "double_glm.scan.result": "DglmScan",
    "double_glm.scan.scan_model": "dglm_scan",
    "double_glm.submodels": "Submodels",
    "examples.runner": "example",
    "families.digamma": (
        "Digamma _deviance _unit_deviance _variance canonic_digamma cumulant_digamma "
        "d2cumulant_digamma logmdigamma meanval_digamma unitdeviance_digamma varfun_digamma "
    ),
    "families.elementwise": "Elementwise",
    "families.family": "Family Kernel Start _aic _call_array_function _call_test _simulate",
    "families.links": (
        "Link _cauchit _cauchit_inverse _cauchit_slope _cloglog _cloglog_inverse _cloglog_slope "
        "_identity _identity_inverse _log _logit _logit_inverse _logit_slope _nonzero_eta "
        "_power_inverse _power_slope _probit _probit_inverse _probit_slope _reciprocal "
        "_reciprocal_inverse _reciprocal_slope any_eta floored_exp make_link positive_eta power "
        "raise_to unit_slope "
    ),
    "families.standard": (
        "Gamma _binomial_aic _gamma_aic _gaussian_aic _inverse_gaussian_aic "
        "_negative_binomial_aic _poisson_aic _start_at_response _start_binomial "
        "_start_inside_unit_interval _start_poisson binomial gaussian "
        "inverse_gaussian negative_binomial poisson quasi quasibinomial quasipoisson "
        "start_if_positive start_off_zero "
    ),
    "families.tweedie_family": "_deviance _not_negative _start_anywhere tweedie",
    "families.variances": (
        "any_mean binomial_deviance binomial_variance constant_variance cubic_variance "
        "gamma_deviance gaussian_deviance inverse_gaussian_deviance linear_variance "
        "negative_binomial_deviance negative_binomial_variance poisson_deviance positive_mean "
        "probability quasi_gamma_deviance square_variance "
    ),
    "formulas.calls": "Call",
    "formulas.coding": "contr_SAS contr_helmert contr_poly contr_sum contr_treatment contrasts",
    "formulas.design": "Design",
    "formulas.formula": "Formula as_formula reformulate",
    "formulas.frame": "Frame",
    "formulas.methods": "model_frame_default model_matrix_default terms_formula",
    "formulas.model_table": "ModelTable",
    "formulas.polynomials": "Recurrence",
    "formulas.rows": "Omitted Rows na_exclude na_fail na_omit na_pass",
    "formulas.scope": "Scope Variable",
    "formulas.syntax": "Apply Argument Constant Group Name Number Operation Span String Unary",
    "formulas.tables": "Table",
    "formulas.terms": "Terms",
    "formulas.transforms": "bs cbind cut interaction ns poly scale",
    "formulas.update": "update_formula",
    "formulas.values": "Factor LabelledMatrix",
    "mgcv.bases.cc": "_evaluate",
    "mgcv.bases.cr": "_evaluate",
    "mgcv.bases.fs": "_evaluate",
    "mgcv.bases.ps": "_evaluate",
    "mgcv.bases.re": "_evaluate",
    "mgcv.bases.tp": "_ThinPlate",
    "mgcv.basis": "Basis BasisSpec",
    "mgcv.basis_check": "k_check",
    "mgcv.families": "GammaLocationScale GaussianLocationScale gammals gaulss",
    "mgcv.fitting": "gam",
    "mgcv.gam_fit": "GamFit",
    "mgcv.model": "Model ParametricTerm Predictor",
    "mgcv.posterior": "Corrected Posterior",
    "mgcv.prediction": "predict_gam",
    "mgcv.smooths": "Smooth SmoothSpec",
    "mgcv.summary": "GamAnova GamSummary anova_gam summary_gam",
    "mgcv.tensor": "TensorSpec _evaluate",
    "plots.basic": "abline lines points",
    "plots.gam_check": "gam_check",
    "plots.gam_smooths": "plot_gam",
    "plots.glm_diagnostics": "plot_glm",
    "plots.growth_curves": "plotGrowthCurves",
    "plots.limdil": "plot_limdil",
    "plots.qq": "qqline qqnorm",
    "plots.scan": "plot_dglm_scan",
    "rbase.coefmat": "printCoefmat",
    "rbase.conditions": (
        "ConvergenceWarning DataWarning FormulaError RDefectWarning StatModError StatModWarning "
    ),
    "rbase.factors": "as_factor factor gl levels ordered relevel",
    "rbase.generics": (
        "anova coef coefficients deviance df_residual family fitted fitted_values formula logLik "
        "model_frame model_matrix nobs plot predict resid residuals summary terms update vcov "
        "weights "
    ),
    "rbase.labels": "named_matrix named_vector",
    "rbase.printing": "print_",
    "rbase.readers.delimited": "read_csv read_csv2 read_delim read_table",
    "rbase.readers.saved": "load readRDS",
    "rbase.rlist": "Lazy RList names",
    "rbase.summaries": "NumericSummary TextSummary quantile",
    "rbase.syntactic": "make_names",
    "rbase.tables": "AnovaTable RTable RVector",
    "rng.seeding": "RNGkind sample sample_int set_seed",
    "rng.stream": "RRandom",
    "rng.twister": "Twister",
    "rng.variates": "rbeta rbinom rchisq rexp rgamma rnbinom rnorm rpois runif",
    "solvers.householder": "QR",
    "solvers.irls": "Problem Settings",
    "solvers.least_squares": "Solution",
    "statmod.elda": "EldaOneGroup Limdil elda eldaOneGroup limdil",
    "statmod.expected_deviance": "DevianceMoments expectedDeviance",
    "statmod.fit_nbp": "NBPFit fitNBP",
    "statmod.forward": "forward",
    "statmod.gauss_quad": "QuadratureRule gauss_quad",
    "statmod.gauss_quad_prob": "gauss_quad_prob",
    "statmod.glm_scoretest": "glm_scoretest",
    "statmod.glmgam_fit": "GlmGamFit glmgam_fit",
    "statmod.glmnb_fit": "GlmNbFit glmnb_fit",
    "statmod.growth_curves": "GrowthComparison compareGrowthCurves compareTwoGrowthCurves",
    "statmod.hommel_test": "hommel_test",
    "statmod.invgauss": "dinvgauss pinvgauss qinvgauss rinvgauss",
    "statmod.matvec": "matvec vecmat",
    "statmod.mean_t": "meanT",
    "statmod.mixed_model": (
        "MixedModelFit mixedModel2 mixedModel2Fit randomizedBlock randomizedBlockFit "
    ),
    "statmod.mscale": "mscale",
    "statmod.permp": "permp",
    "statmod.power_fisher_test": "power_fisher_test",
    "statmod.qresiduals": (
        "qres_binom qres_default qres_gamma qres_invgauss qres_nbinom qres_pois qres_tweedie "
        "qresid qresiduals "
    ),
    "statmod.remlscore": "RemlScoreFit remlscore",
    "statmod.remlscoregamma": "RemlScoreGammaFit remlscoregamma",
    "statmod.sage_test": "sage_test",
    "statmod.tweedie_distribution": "ptweedie",
    "stats.accessors": "effects extractAIC",
    "stats.confidence": "confint confint_default",
    "stats.glm_anova": "anova_glm",
    "stats.glm_fitting": (
        "_aic constant_deviance glm_control glm_fit offset_deviance working_residuals "
        "working_response "
    ),
    "stats.glm_model": "_data_of contrasts_of glm na_action_of xlevels_of",
    "stats.glm_nb": "glm_nb",
    "stats.glm_residuals": "residuals_glm",
    "stats.glm_result": "GlmFit MatrixFit",
    "stats.glm_state": "GlmState Labels QRDecomposition",
    "stats.glm_summary": "GlmSummary summary_glm",
    "stats.influence": (
        "Influence cooks_distance dfbeta dfbetas dffits hatvalues influence rstandard rstudent "
    ),
    "stats.influence_table": "InfluenceMeasures influence_measures",
    "stats.likelihood": "AIC BIC LogLik",
    "stats.negbin_methods": "LikelihoodRatios anova_negbin",
    "stats.negbin_result": "NegbinFit NegbinSummary",
    "stats.p_adjust": "p_adjust",
    "stats.prediction": "Prediction TermsTable predict_glm",
    "stats.simulation": "simulate",
    "stats.single_terms": "add1 drop1",
    "stats.stepwise": "step",
    "stats.theta_ml": "Theta theta_ml",
    "stats.updating": "update_default",
}


def stored_definition(name: str) -> Any:
    """The class or function that a pickle of any release means by ``name``."""
    return definition_of(RENAMED.get(name, name.rpartition(".")[2]))


def _former_attribute(module: str, name: str) -> Any:
    if name not in FORMER_MODULES.get(module, "").split():
        raise AttributeError(f"module 'pystatmod.{module}' has no attribute {name!r}")
    return stored_definition(f"{module}.{name}")


def _give_former_names(module: ModuleType) -> None:
    former = module.__name__.removeprefix("pystatmod.")
    names = vars(module)
    names["__getattr__"] = functools.partial(_former_attribute, former)
    for name in FORMER_MODULES.get(former, "").split():
        # Where a module has become a folder, the file named after an export would hide it.
        if isinstance(names.get(name), ModuleType):
            names[name] = getattr(sys.modules["pystatmod"], name)


class _FormerModules(MetaPathFinder, Loader):
    """Stands in for the modules and folders of 0.1.0 that are gone."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        if package != "pystatmod":
            return None
        is_folder = any(former.startswith(f"{name}.") for former in FORMER_MODULES)
        if is_folder or name in FORMER_MODULES:
            return ModuleSpec(fullname, self, is_package=is_folder)
        return None

    def exec_module(self, module: ModuleType) -> None:
        _give_former_names(module)


def keep_former_modules() -> None:
    """Let ``pickle`` and ``import`` find each name in the module where 0.1.0 had it."""
    sys.meta_path.append(_FormerModules())
    for name in FORMER_MODULES:
        if module := sys.modules.get(f"pystatmod.{name}"):
            _give_former_names(module)
