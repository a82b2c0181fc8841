"""The generic function ``summary``."""

from collections.abc import Callable
from typing import Any, overload

import pandas as pd

from pystatmod.double_glm.result import DglmFit
from pystatmod.double_glm.scan.result import DglmScan
from pystatmod.double_glm.scan.summary_scan import DglmScanSummary
from pystatmod.double_glm.summary_dglm import DglmSummary
from pystatmod.generics.generic import VECTORS, as_pandas, shows_arguments
from pystatmod.mass.negbin_result import NegbinFit
from pystatmod.mass.summary_negbin import NegbinSummary
from pystatmod.mgcv.inference.summary_gam import GamSummary, summary_gam
from pystatmod.mgcv.result import GamFit
from pystatmod.rbase.fit import Fit
from pystatmod.rbase.input_kinds import VectorLike
from pystatmod.rbase.methods import call_method
from pystatmod.rbase.values.summary_vector import summary_vector
from pystatmod.rbase.values.tables import RVector
from pystatmod.stats.generalized.result import GlmFit
from pystatmod.stats.generalized.summary_glm import GlmSummary, summary_glm
from pystatmod.stats.influence.influence_measures import InfluenceMeasures
from pystatmod.stats.linear.result import LmFit
from pystatmod.stats.linear.summary_lm import LmSummary, summary_lm


@overload
def summary(
    object: LmFit, correlation: bool = False, symbolic_cor: bool = False, *, compat: bool = True
) -> LmSummary: ...
@overload
def summary(
    object: DglmFit, dispersion: float | None = None, correlation: bool = False
) -> DglmSummary: ...
@overload
def summary(
    object: NegbinFit,
    dispersion: float | None = 1,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> NegbinSummary: ...
@overload
def summary(
    object: GlmFit,
    dispersion: float | None = None,
    correlation: bool = False,
    symbolic_cor: bool = False,
) -> GlmSummary: ...
@overload
def summary(object: GamFit, *, freq: bool = False, re_test: bool = True) -> GamSummary: ...
@overload
def summary(object: DglmScan, top: int = 10) -> DglmScanSummary: ...
@overload
def summary(object: InfluenceMeasures, digits: int = 2) -> pd.DataFrame: ...
@overload
def summary(object: VectorLike, maxsum: int = 100, *, digits: int | None = None) -> RVector: ...
@shows_arguments(summary_glm, summary_lm, summary_gam, summary_vector)
def summary(
    object: Fit | InfluenceMeasures | VectorLike, *args: Any, **kwargs: Any
) -> LmSummary | GlmSummary | GamSummary | DglmScanSummary | pd.DataFrame | RVector:
    """Summarise a fit, a vector or a factor.

    See ``summary_lm``, ``summary_glm`` (also for ``glm_nb``), ``summary_dglm`` and ``summary_gam``.
    A vector gives six numbers, and a factor the counts of up to ``maxsum`` levels. The result of
    ``influence_measures`` gives the rows that stand out, and a scan its ``top`` hits and
    its inflation.

    Examples
    --------
    >>> fit = glm("lot1 ~ log(u)", Gamma, data("clotting"))
    >>> round(summary(fit).dispersion, 6)
    0.002446
    """
    object = as_pandas(object)
    method: (
        Callable[
            ..., LmSummary | GlmSummary | GamSummary | DglmScanSummary | pd.DataFrame | RVector
        ]
        | None
    ) = None
    if isinstance(object, Fit | InfluenceMeasures):
        method = type(object).summary
    elif isinstance(object, (*VECTORS, pd.api.extensions.ExtensionArray)):
        method = summary_vector
    return call_method("summary", method, object, *args, **kwargs)
