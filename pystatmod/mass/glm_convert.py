"""MASS's ``glm.convert``."""

from dataclasses import replace

from pystatmod.families.standard import negative_binomial
from pystatmod.formulas.syntax.spelling import spelling
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.printing.formatting import number_text
from pystatmod.stats.generalized.glm import glm
from pystatmod.stats.generalized.result import GlmFit


def glm_convert(object: NegbinFit) -> GlmFit:
    """A ``glm_nb`` fit as a glm whose theta is known. R: MASS's ``glm.convert``.

    ``update``, ``anova`` and ``stepAIC`` of the result keep that theta. As for any glm of this
    family, its summary estimates a dispersion unless given ``dispersion=1``.

    Examples
    --------
    >>> fit = glm_nb("Days ~ Age", data("quine"))
    >>> update(glm_convert(fit), ". ~ . + Eth").family.family
    'Negative Binomial(1.1473)'
    """
    if not isinstance(object, NegbinFit):
        raise StatModError(f"object must come from glm_nb: found a {type(object).__name__}")
    theta, call, name = object["theta"], object["call"], object["family"]["link"]
    family = negative_binomial(theta, call.arguments.get("link", "log"))
    changed = call.updated({"init_theta": None, "link": None, "family": family})
    link = name if name.isidentifier() else spelling(name)
    text = f"negative.binomial(theta = {number_text(theta)}, link = {link})"
    spellings = {**changed.spellings, "family": text, "(function)": "stats::glm"}
    fit = GlmFit.from_state(object._components, object.glm_state)
    fit._scope = object._scope
    fit._given_call = fit["call"] = replace(changed, function=glm, spellings=spellings)
    fit["link"] = name
    return fit
