"""Labelling an estimate with the names of mgcv's components."""

import numpy as np
import pandas as pd

from pystatmod.formulas.terms.formula import Formula
from pystatmod.mgcv.fitting.estimation import GamEstimate
from pystatmod.mgcv.fitting.given_smoothness import smoothing_parameter_names
from pystatmod.mgcv.fitting.model import GamModel
from pystatmod.mgcv.fitting.outer_newton import SearchOutcome
from pystatmod.mgcv.result import GamFit
from pystatmod.mgcv.smooths.smooth import Smooth
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import Lazy, RList
from pystatmod.rbase.values.tables import RVector


def assemble_fit(
    model: GamModel, result: GamEstimate, formulas: list[Formula], prior_weights: Vector
) -> GamFit:
    """The fit that ``gam`` returns, but for its call, control and scope."""
    point, posterior = result.point, result.posterior
    likelihood = point.criterion.likelihood
    family, y, rows = likelihood.family, likelihood.y, model.smooth_frame.index
    weights = np.ones(len(y)) if likelihood.weights is None else likelihood.weights
    fitted, _ = family.fitted(point.fit.eta.T)
    level = np.column_stack([np.full(len(y), np.average(y, weights=weights)), fitted[:, 1]])
    names = pd.Index([name for part in model.predictors for name in part.coefficient_names])
    every_sp = np.exp(point.criterion.all_log_sp(point.position))
    sp_names, free = pd.Index(smoothing_parameter_names(model)), point.criterion.free
    corrected = posterior.corrected_as_mgcv if model.compat else posterior.corrected
    edf = float(posterior.edf.sum())
    fit = GamFit(
        {
            "coefficients": RVector(posterior.coefficients, names, copy=True),
            "family": family,
            "y": pd.Series(y, rows, copy=True),
            "prior.weights": pd.Series(prior_weights, rows, copy=True),
            "fitted.values": pd.DataFrame(fitted, rows),
            "linear.predictors": pd.DataFrame(point.fit.eta.T, rows),
            "rank": len(point.criterion.kept),
            "aic": 2 * (edf - point.fit.log_likelihood),
            "sp": RVector(every_sp[free], sp_names[free]),
            "gcv.ubre": point.score,
            "outer.info": result.search and _search_report(result.search),
            "scale.estimated": False,
            "scale": 1.0,
            "method": "REML",
            "Vc": corrected.covariance.copy(),
            "Vp": posterior.bayesian,
            "Ve": posterior.frequentist,
            "edf": RVector(posterior.edf, names, copy=True),
            "edf1": RVector(posterior.edf_for_tests, names, copy=True),
            "edf2": corrected.edf.copy(),
            "R": posterior.information_root,
            "nsdf": np.array([len(predictor.assign) for predictor in model.predictors]),
            "sig2": 1.0,
            "smooth": [_describe(smooth) for smooth in model.smooths],
            "null.deviance": float(weights @ family.deviance_residuals(y, level) ** 2),
            "full.sp": RVector(every_sp, sp_names),
            "formula": formulas,
            "model": Lazy(model.to_pandas),
            "df.residual": len(y) - edf,
            "optimizer": ["outer", "newton"],
            "call": None,
            "deviance": float(weights @ family.deviance_residuals(y, fitted) ** 2),
        }
    )
    fit._model, fit._posterior, fit._weights = model, posterior, weights
    fit._log_likelihood = point.fit.log_likelihood
    return fit


def _search_report(search: SearchOutcome) -> RList:
    gradient, hessian = search.point.derivatives
    return RList(
        {
            "conv": search.outcome,
            "iter": len(search.scores),
            "grad": gradient,
            "hess": hessian,
            "score.hist": np.array(search.scores),
        }
    )


def _describe(smooth: Smooth) -> RList:
    spec, basis = smooth.spec, smooth.basis
    is_factor = smooth.by_level is not None
    return RList(
        {
            "term": list(spec.shape.variables),
            "fixed": not basis.penalties,
            "by": spec.by,
            "by.level": smooth.suffix.removeprefix(f":{spec.by}") if is_factor else None,
            "label": smooth.label,
            "S": [penalty.copy() for penalty in basis.penalties],
            "rank": np.array(basis.ranks),
            "null.space.dim": basis.null_dimension,
            "df": smooth.stop - smooth.start,
            "first.para": smooth.start,
            "last.para": smooth.stop - 1,
        }
    )
