"""The scale of each row of a double glm, for its measures of influence and its draws."""

from typing import TYPE_CHECKING

import numpy as np

from pystatmod.rbase.conditions import warn, warn_defect
from pystatmod.rbase.entry_point import called_function
from pystatmod.rbase.values.arrays import Vector
from pystatmod.stats.inference.simulate import SAMPLERS, common_dispersions

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DglmFit, DispersionFit

# Dispersions within this of R's assumption are not worth a warning.
_CLOSE = 1e-3


def _dispersions(fit: "DglmFit") -> Vector:
    phi: Vector = fit["dispersion.fit"].glm_state.mu
    return phi


def residual_units(fit: "DglmFit") -> Vector | float:
    phi = _dispersions(fit)
    if fit._exact:
        return np.sqrt(phi)
    if not np.allclose(phi, 1, rtol=_CLOSE):
        warn_defect(
            "dglm-influence",
            called_function(),
            "these are R's numbers, but R does not divide the residuals of a dglm by the root of "
            f"their fitted dispersions ({np.sqrt(phi.min()):.3g} to {np.sqrt(phi.max()):.3g}), so "
            "its measures of influence are on the wrong scale",
            "fit with compat=False for the right ones",
        )
    return 1.0


def weighted_dispersion_residuals(fit: "DispersionFit") -> Vector:
    """R takes the ``residuals`` component for working residuals, but dglm puts deviances there."""
    state = fit.glm_state
    if fit._mean_fit._exact:
        working = state.make_working_response.compute() - state.problem.x @ (
            state.solution.coefficients
        )
    else:
        working = state.residuals
        warn_defect(
            "dglm-influence",
            called_function(),
            "these are R's numbers, but from 4.6 on R takes the deviance contributions of a "
            "dispersion model for its working residuals, so dfbeta, dffits and sigma are wrong",
            "fit with compat=False for the right ones",
        )
    return np.where(state.used, np.sqrt(state.weights) * working, 0.0)


def row_dispersions(fit: "DglmFit") -> Vector | None:
    name, phi, prior = fit["family"]["family"], _dispersions(fit), fit.glm_state.problem.prior
    if name not in SAMPLERS:
        if name in ("poisson", "binomial"):
            warn(f"a {name} draw has no dispersion, so the dispersion model is ignored")
        return None
    if fit._exact or name in ("inverse.gaussian", "Tweedie"):
        return phi / prior
    as_r = common_dispersions(fit)
    if not np.allclose(as_r * prior, phi, rtol=_CLOSE, atol=0):
        warn_defect(
            "dglm-simulate",
            "simulate",
            "these are R's draws, but R ignores the dispersion model of a dglm when it simulates",
            "fit with compat=False to draw each row with its fitted dispersion",
        )
    return as_r
