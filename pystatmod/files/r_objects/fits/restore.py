"""Which saved objects are fits, and making each one live."""

from collections.abc import Callable
from typing import Any, NoReturn

from pystatmod.families.links import LINK_FUNCTIONS, Link
from pystatmod.files.r_objects.fits.calls import restore_call
from pystatmod.files.r_objects.fits.components import restore_components
from pystatmod.files.r_objects.fits.context import Context, Reading
from pystatmod.files.r_objects.fits.double_glm import restore_dglm
from pystatmod.files.r_objects.fits.families import missing_functions
from pystatmod.files.r_objects.fits.states import restore_state
from pystatmod.files.r_objects.fits.terms import restore_terms
from pystatmod.files.r_objects.format.objects import RObject
from pystatmod.files.unpacking import DamagedFileError, FileLimitError
from pystatmod.mass.glm_nb import glm_nb
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.glm import glm
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.linear.lm import lm
from pystatmod.stats.linear.result import LmFit
from pystatmod.stats.linear_fit import LinearFit

# By R's classes in full: a subclass, such as aov or gam, has methods of its own.
_KINDS: dict[tuple[str, ...], tuple[Callable[..., Any], type[LinearFit]]] = {
    ("lm",): (lm, LmFit),
    ("glm", "lm"): (glm, GlmFit),
    ("negbin", "glm", "lm"): (glm_nb, NegbinFit),
}
_DGLM = ("dglm", "glm", "lm")


class ListedFit(Fit):
    """A saved fit that can only be read as a list. Its methods say why."""

    _reason: str

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise StatModError(f"the saved fit can only be read as a list, because {self._reason}")

    summary = predict = anova = vcov = logLik = update = get_residuals = _refuse


def is_fit(item: RObject) -> bool:
    return item.kind == "list" and "lm" in item.classes


def _restore_single(saved: RObject, reading: Reading) -> LinearFit:
    function, result_class = _KINDS[tuple(saved.classes)]
    terms = restore_terms(saved["terms"])
    context = Context(saved, [(saved, terms)], reading)
    state = restore_state(saved, terms, context)
    fit = result_class.from_state(restore_components(saved, state, context), state)
    family, design = state.family, state.labels.design
    known = {
        "formula": terms.formula,
        "family": family,
        "link": Link({name: family[name] for name in LINK_FUNCTIONS}, name=family["link"]),
        "data": None,
        "contrasts": design and design.contrasts,
        "control": fit.get("control"),
    }
    fit._scope = context.scope_for_refits()
    fit["call"] = fit._given_call = restore_call(
        function, saved["call"], known, fit._scope, reading.convert
    )
    return fit


def restore_fit(saved: RObject, reading: Reading) -> LinearFit | str:
    """The live fit, or else the reason why there can be none."""
    classes = tuple(saved.classes)
    if classes not in (*_KINDS, _DGLM):
        return f"it is of R's class {classes[0]}"
    try:
        fit = (restore_dglm if classes == _DGLM else _restore_single)(saved, reading)
    except (DamagedFileError, FileLimitError):
        raise
    except StatModError as error:
        return str(error)
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        # In R anything can be assigned to any component, so there is no end to what could be wrong.
        return f"its components are not as R makes them ({type(error).__name__}: {error})"
    if missing := missing_functions(fit.glm_state.family):
        reading.remark(
            f"has R code of its own, or nothing, for its {', '.join(missing)}: "
            "what needs that will raise an error"
        )
    return fit


def as_listed_fit(components: RList, reason: str) -> ListedFit:
    fit = ListedFit(components.items())
    fit._reason = reason
    return fit
