"""How ``step`` compares double glms."""

import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from pystatmod.distributions.tails.p_values import chi_square_tail
from pystatmod.rbase.conditions import StatModError
from pystatmod.stats.linear_fit import LinearFit
from pystatmod.stats.selection.step import Moves
from pystatmod.stats.selection.term_table import NO_CHANGE, TermOptions
from pystatmod.stats.selection.update import updated_right_side

if TYPE_CHECKING:
    from pystatmod.double_glm.result import DispersionFit


@dataclass(frozen=True, eq=False, repr=False)
class WholeMoves(Moves):
    """Judges each neighbour by fitting both submodels, since only that gives a likelihood."""

    def table(self, fit: LinearFit, sign: str, labels: list[str]) -> pd.DataFrame:
        neighbours = (self.made(fit, f"{sign} {label}") for label in labels)
        rows = [(*m._step_criterion(0), m.get_nobs()) for m in (fit, *neighbours)]
        parameters, m2loglik, observations = np.array(rows).T
        if np.ptp(observations):
            raise StatModError("number of rows in use has changed: remove missing values?")
        df = np.abs(parameters - parameters[0])
        df[0] = np.nan
        table = {"Df": df, "AIC": m2loglik + self.options.k * parameters}
        if self.options.test != "none":
            gains = (m2loglik[0] - m2loglik) * (1 if sign == "+" else -1)
            ratios = np.where(np.isnan(df), np.nan, np.maximum(gains, 0))
            table |= {"LRT": ratios, "Pr(>Chi)": chi_square_tail(ratios, df)}
        return pd.DataFrame(table, index=[NO_CHANGE, *labels])


@dataclass(frozen=True, eq=False, repr=False)
class DispersionMoves(WholeMoves):
    """Changes the terms of the dispersion submodel."""

    def made(self, fit: LinearFit, change: str) -> LinearFit:
        dformula = updated_right_side(fit["terms"], f"~ . {change}")
        call = cast("DispersionFit", fit)._mean_fit["call"]
        part: LinearFit = call.updated({"dformula": dformula}).run(self.scope)["dispersion.fit"]
        return part

    def unchanged(self, fit: LinearFit) -> LinearFit:
        return copy.copy(fit)


def check_step_options(options: TermOptions) -> None:
    if options.scale or options.test not in ("none", "LRT", "Chisq"):
        raise StatModError(
            'step compares double glms by likelihood: it takes no scale, and no test but "Chisq"'
        )
