"""A saved dglm, from the states of its two submodels."""

from typing import Any

import numpy as np

from pystatmod.double_glm.dglm import dglm, dglm_control
from pystatmod.double_glm.estimation import Outcome
from pystatmod.double_glm.problem import DoubleProblem, Estimate, Starts, Submodel, without_offset
from pystatmod.double_glm.result import DglmFit, Recipe, assemble_fit
from pystatmod.double_glm.submodels import Submodels, constant_terms
from pystatmod.families.family import start_values
from pystatmod.families.links import LINK_FUNCTIONS, Link
from pystatmod.files.r_objects.fits.calls import plain_value, restore_call
from pystatmod.files.r_objects.fits.components import restore_components
from pystatmod.files.r_objects.fits.context import Context, Reading
from pystatmod.files.r_objects.fits.states import is_whole, restore_state
from pystatmod.files.r_objects.fits.terms import restore_terms
from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.conditions import StatModError, gathered_warnings
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.glm_control import CONTROL_NAMES, settings_of
from pystatmod.stats.state import GlmState


def _control(call: RObject, scope: Scope) -> RList:
    """The settings of the iteration, which a dglm keeps nowhere but in its call."""
    given = list(call["control"].items())[call["control"].kind == "language" :]
    named = {tag or name: code for (tag, code), name in zip(given, CONTROL_NAMES, strict=False)}
    settings = {
        name: plain_value(code, scope)
        for tag, code in [*call.items(), *named.items()]
        for name in CONTROL_NAMES
        if tag and name.startswith(tag)
    }
    known: dict[str, Any] = {k: v for k, v in settings.items() if isinstance(v, int | float)}
    return dglm_control(**known)


def _submodel(state: GlmState) -> Submodel:
    eta = without_offset(state.eta, state.problem.offset)
    return Submodel(eta, state.mu, eta + state.residuals, state.weights, state.solution)


def _assembled(saved: RObject, mean: GlmState, dispersion: GlmState, control: RList) -> DglmFit:
    data, family = mean.problem, mean.family
    problem = DoubleProblem(
        data,
        dispersion.problem.x,
        dispersion.problem.offset,
        Submodels.of(family, dispersion.family),
        float(np.sum(constant_terms(family, data.y, data.prior)[data.prior > 0])),
        saved["method"].texts() == ["reml"],
        Starts(start_values(family, data.y, data.prior).mustart),
    )
    kept = saved["dispersion.fit"]["y"]
    is_kept = kept.kind == "double"
    estimate = Estimate(
        _submodel(mean),
        _submodel(dispersion),
        kept.floats() if is_kept else data.kernel.dev_resids(data.y, mean.mu, data.prior),
        float(saved["m2loglik"].floats()[0]),
        int(saved["iter"].floats()[0]),
    )
    recipe = Recipe(problem, family, settings_of(control), compat=True)
    outcome = Outcome(estimate, exact=False, warnings=[])
    return assemble_fit(recipe, outcome, dispersion.family, mean.labels, dispersion.labels)


def restore_dglm(saved: RObject, reading: Reading) -> DglmFit:
    parts = [(part, restore_terms(part["terms"])) for part in (saved, saved["dispersion.fit"])]
    context = Context(saved, parts, reading)
    mean, dispersion = (restore_state(part, terms, context) for part, terms in parts)
    if not (is_whole(mean) and is_whole(dispersion)) or len(mean.mu) != len(dispersion.mu):
        raise StatModError("its two submodels are incomplete, or have different rows")
    scope = context.scope_for_refits()
    with gathered_warnings():
        control = _control(saved["call"], scope)
        fit = _assembled(saved, mean, dispersion, control)
    inner = fit["dispersion.fit"]
    inner._components.clear()
    inner._components.update(restore_components(parts[1][0], dispersion, context))
    fit._components.clear()
    fit._components.update(restore_components(saved, mean, context), **{"dispersion.fit": inner})
    contrasts: dict[str, Any] = {}
    for design in (dispersion.labels.design, mean.labels.design):
        contrasts |= (design and design.contrasts) or {}
    dfamily = dispersion.family
    known = {
        "formula": parts[0][1].formula,
        "dformula": Formula(None, parts[1][1].formula.rhs),
        "family": mean.family,
        "dlink": Link({name: dfamily[name] for name in LINK_FUNCTIONS}, name=dfamily["link"]),
        "data": None,
        "contrasts": contrasts,
        "control": control,
        "method": fit["method"],
    }
    fit._scope = scope
    fit._given_call = restore_call(dglm, saved["call"], known, scope, reading.convert)
    fit._attach_call(fit._given_call)
    inner["call"] = restore_call(dglm, parts[1][0]["call"], known, scope, reading.convert)
    return fit
