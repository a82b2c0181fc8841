"""The base class of models with one linear predictor, and the interface that methods use."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from pystatmod.formulas.calls import ModelFit
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.fit import fitted_default
from pystatmod.rbase.printing.formatting import format_numbers
from pystatmod.rbase.printing.print_ import show_vector
from pystatmod.rbase.values.arrays import Vector
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import AnovaTable, RTable, RVector
from pystatmod.stats.state import GlmState, QRDecomposition

if TYPE_CHECKING:
    from pystatmod.stats.generalized.refitting import PlainGlm
    from pystatmod.stats.selection.candidates import Candidates
    from pystatmod.stats.selection.step import Moves
    from pystatmod.stats.selection.term_table import TermOptions

PRINT_DIGITS = 4


class LinearFit(ModelFit):
    """A model with one linear predictor: an lm, a glm, or a submodel of a double glm.

    The functions of inference, selection and influence are written against this class. They read
    the components and ``glm_state``, and call the methods below wherever kinds of model differ.
    """

    coefficients: "pd.Series[float]"
    residuals: "pd.Series[float]"
    fitted_values: "pd.Series[float]"
    effects: "pd.Series[float]"
    rank: int
    qr: QRDecomposition
    df_residual: int
    model: pd.DataFrame
    na_action: "pd.Series[int]"
    x: pd.DataFrame
    y: "pd.Series[float]"
    weights: "pd.Series[float]"
    terms: Terms
    offset: Any
    contrasts: RList | None
    xlevels: RList | None

    _state: GlmState

    @classmethod
    def from_state(cls, components: Mapping[str, Any], state: GlmState) -> Self:
        """A fit with these components, whose methods work from ``state``."""
        fit = cls(components)
        fit._state = state
        return fit

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_components": self._state.without_model_matrix(self._components)}

    @property
    def glm_state(self) -> GlmState:
        """The fit as bare arrays, with no labels and no padding. They must not be changed."""
        return self._state

    def get_fitted(self) -> "pd.Series[float]":
        values: pd.Series[float] = self._state.labels.padded(fitted_default(self))
        return values

    def get_nobs(self) -> int:
        return int(np.count_nonzero(self._state.problem.prior))

    nobs = get_nobs

    def get_df_residual(self) -> int:
        return self.df_residual

    @abstractmethod
    def _dispersion(self) -> float:
        """The dispersion that the fit's own summary assumes or estimates."""

    def _known_dispersion(self) -> float | None:
        """The dispersion if it is not estimated, so that tests are by z and chi-square."""
        return None

    @abstractmethod
    def _bare_residuals(self, kind: str) -> Vector:
        """The "deviance", "pearson", "working" or "response" residuals, unlabelled and unpadded."""

    def _plain_glm(self) -> "PlainGlm":
        """The ordinary glm that stands for this fit when its terms are tested."""
        raise StatModError(f"this needs a glm: found a {type(self).__name__}")

    def _likelihood_glm(self) -> "PlainGlm":
        """The ordinary glm whose deviance ``confint`` profiles."""
        return self._plain_glm()

    def _residual_units(self) -> Vector | float:
        """What each residual is divided by in the measures of influence."""
        return 1.0

    def _weighted_residuals(self) -> Vector:
        """The working residuals times the roots of the working weights."""
        state = self._state
        return np.where(state.used, np.sqrt(state.weights) * state.residuals, 0.0)

    @abstractmethod
    def _row_dispersions(self) -> Vector | None:
        """The dispersions that ``simulate`` draws with, if the family has any."""

    @abstractmethod
    def _moves(self, options: "TermOptions", env: Mapping[str, Any] | None) -> "Moves":
        """How ``step`` compares and makes the models that differ from this by one term."""

    @abstractmethod
    def _criterion(self, options: "TermOptions") -> Vector:
        """The number of parameters, and the AIC that ``step`` compares."""

    @abstractmethod
    def _deletions(self, labels: list[str], options: "TermOptions") -> AnovaTable:
        """The table of ``drop1``."""

    @abstractmethod
    def _additions(self, candidates: "Candidates", options: "TermOptions") -> AnovaTable:
        """The table of ``add1``."""

    @abstractmethod
    def _intervals(self, columns: list[int], tails: Vector, trace: bool) -> RTable | RVector:
        """The result of ``confint``."""


def is_generalized(fit: LinearFit) -> bool:
    return "family" in fit


def check_linear(fit: Any, argument: str = "object") -> None:
    if not isinstance(fit, LinearFit):
        raise StatModError(f"{argument} must be a fitted glm or lm: found a {type(fit).__name__}")


def check_glm(fit: Any, argument: str = "object") -> None:
    if not (isinstance(fit, LinearFit) and is_generalized(fit)):
        raise StatModError(f"{argument} must be a fitted glm: found a {type(fit).__name__}")


def check_lm(fit: Any, argument: str = "object") -> None:
    if not isinstance(fit, LinearFit) or is_generalized(fit):
        raise StatModError(f"{argument} must be a fitted lm: found a {type(fit).__name__}")


def coefficient_lines(fit: LinearFit, digits: int) -> str:
    """The coefficients, as a printed fit shows them."""
    coefficients = fit["coefficients"]
    cells = np.array(format_numbers(coefficients, digits), dtype=object)
    return f"Coefficients:\n{show_vector(cells, coefficients.index, quote=False, print_gap=2)}"


def missingness_note(result: RList) -> list[str]:
    """The line that counts the rows dropped for missing values, if any were."""
    if "na.action" not in result:
        return []
    count = len(result["na.action"])
    return [f"  ({count} observation{'s' * (count != 1)} deleted due to missingness)"]
