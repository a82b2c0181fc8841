"""The base class of models with one linear predictor, and the interface that methods use."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from pystatmod.families.family import Family
from pystatmod.formulas.calls import ModelFit
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.generalized.state import GlmState, QRDecomposition

if TYPE_CHECKING:
    from pystatmod.stats.generalized.refitting import PlainGlm
    from pystatmod.stats.selection.step import Moves
    from pystatmod.stats.selection.term_table import TermOptions

PRINT_DIGITS = 4


class LinearFit(ModelFit):
    """A model with one linear predictor: a glm, or a submodel of a double glm.

    The functions of inference, selection and influence are written against this class. They read
    the components and ``glm_state``, and call the methods below wherever kinds of model differ.
    """

    coefficients: "pd.Series[float]"
    residuals: "pd.Series[float]"
    fitted_values: "pd.Series[float]"
    effects: "pd.Series[float]"
    R: pd.DataFrame
    rank: int
    qr: QRDecomposition
    family: Family
    linear_predictors: "pd.Series[float]"
    deviance: float
    aic: float
    null_deviance: float
    iter: int
    weights: "pd.Series[float]"
    prior_weights: "pd.Series[float]"
    df_residual: int
    df_null: int
    y: "pd.Series[float]"
    converged: bool
    boundary: bool
    model: pd.DataFrame
    na_action: "pd.Series[int]"
    x: pd.DataFrame
    formula: Formula
    terms: Terms
    data: Any
    offset: Any
    control: RList
    method: Any
    contrasts: RList | None
    xlevels: RList | None

    _state: GlmState

    @classmethod
    def from_state(cls, components: Mapping[str, Any], state: GlmState) -> Self:
        """A fit with these components, whose methods work from ``state``."""
        fit = cls(components)
        fit._state = state
        return fit

    @property
    def glm_state(self) -> GlmState:
        """The fit as bare arrays, with no labels and no padding. They must not be changed."""
        return self._state

    @abstractmethod
    def _plain_glm(self) -> "PlainGlm":
        """The ordinary glm that stands for this fit when its terms are tested."""

    def _likelihood_glm(self) -> "PlainGlm":
        """The ordinary glm whose deviance ``confint`` profiles."""
        return self._plain_glm()

    def _residual_units(self) -> Vector | float:
        """What each residual is divided by in the measures of influence."""
        return 1.0

    @abstractmethod
    def _row_dispersions(self) -> Vector | None:
        """The dispersions that ``simulate`` draws with, if the family has any."""

    @abstractmethod
    def _moves(self, options: "TermOptions", env: Mapping[str, Any] | None) -> "Moves":
        """How ``step`` compares and makes the models that differ from this by one term."""

    def _step_criterion(self, k: float) -> Vector:
        """The number of parameters, and the AIC with a penalty of ``k`` for each."""
        used = len(self._state.mu) - self["df.residual"]
        return np.array([used, self["aic"] + (k - 2) * used])


def check_glm(fit: Any, argument: str = "object") -> None:
    if not isinstance(fit, LinearFit):
        raise StatModError(f"{argument} must be a fitted glm: found a {type(fit).__name__}")


def missingness_note(result: RList) -> list[str]:
    """The line that counts the rows dropped for missing values, if any were."""
    if "na.action" not in result:
        return []
    count = len(result["na.action"])
    return [f"  ({count} observation{'s' * (count != 1)} deleted due to missingness)"]
