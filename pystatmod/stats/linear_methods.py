"""The methods that an lm and a glm have in common."""

from collections.abc import Mapping
from typing import Any

from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.stats.fit_data import current_scope, frame_of
from pystatmod.stats.inference.aic import AIC, BIC
from pystatmod.stats.inference.confint import confint, confint_default
from pystatmod.stats.inference.effects import effects
from pystatmod.stats.inference.sigma import sigma
from pystatmod.stats.inference.simulate import simulate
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
from pystatmod.stats.influence.influence_measures import influence_measures
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.model_tables import model_frame_lm, model_matrix_lm
from pystatmod.stats.selection.add1_drop1 import add1, drop1
from pystatmod.stats.selection.extract_aic import extractAIC
from pystatmod.stats.selection.step import Moves, step
from pystatmod.stats.selection.term_table import TermOptions
from pystatmod.stats.selection.update import update_default


class LinearMethods(LinearFit):
    """Gives a fit, as methods, the functions that are written against ``LinearFit``."""

    update = update_default
    model_frame = model_frame_lm
    model_matrix = model_matrix_lm
    confint = confint
    confint_default = confint_default
    AIC = AIC
    BIC = BIC
    sigma = sigma
    extractAIC = extractAIC
    add1 = add1
    drop1 = drop1
    step = step
    simulate = simulate
    influence = influence
    lm_influence = lm_influence
    influence_measures = influence_measures
    hatvalues = hatvalues
    rstandard = rstandard
    rstudent = rstudent
    cooks_distance = cooks_distance
    covratio = covratio
    dfbeta = dfbeta
    dfbetas = dfbetas
    dffits = dffits
    get_effects = effects

    def get_terms(self) -> Terms:
        return frame_of(self).terms

    def get_formula(self) -> Formula:
        return frame_of(self).terms.formula

    def _moves(self, options: TermOptions, env: Mapping[str, Any] | None) -> Moves:
        return Moves(options, current_scope(self, env))
