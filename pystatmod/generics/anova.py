"""The generic function ``anova``."""

from collections.abc import Callable
from typing import Any, Literal, overload

from pystatmod.double_glm.result import DglmFit
from pystatmod.generics.generic import shows_arguments
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.mgcv.inference.anova_gam import GamAnova, GamAnovaTest, anova_gam
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.tables import AnovaTable
from pystatmod.stats.generalized.anova_glm import anova_glm
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.inference.comparison import AnovaTest
from pystatmod.stats.linear.anova_lm import anova_lm
from pystatmod.stats.linear.result import LmFit


@overload
def anova(
    object: LmFit, *others: LmFit | GlmFit, scale: float = 0, test: AnovaTest | None = "F"
) -> AnovaTable: ...
@overload
def anova(object: DglmFit, *, test: Literal["Chisq", "LRT"] | None = None) -> AnovaTable: ...
@overload
def anova(
    object: NegbinFit, *others: NegbinFit, test: AnovaTest | None = "Chisq"
) -> AnovaTable: ...
@overload
def anova(
    object: GlmFit,
    *others: GlmFit,
    dispersion: float | None = None,
    test: AnovaTest | Literal[False] | None = None,
) -> AnovaTable: ...
@overload
def anova(object: GamFit, *, test: GamAnovaTest | None = None, freq: bool = False) -> GamAnova: ...
@overload
def anova(
    object: GamFit, other: GamFit, /, *others: GamFit, test: GamAnovaTest | None = None
) -> AnovaTable: ...
@shows_arguments(anova_glm, anova_lm, anova_gam)
def anova(object: Fit, *args: Any, **kwargs: Any) -> AnovaTable | GamAnova:
    """The analysis of variance or deviance of one fit, or a comparison of several.

    See ``anova_lm``, ``anova_glm``, ``anova_negbin``, ``anova_dglm`` and ``anova_gam``.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> anova(fit).index.tolist()
    ['NULL', 'log(u)']
    """
    method: Callable[..., AnovaTable | GamAnova] | None = (
        type(object).anova if isinstance(object, Fit) else None
    )
    return call_method("anova", method, object, *args, **kwargs)
