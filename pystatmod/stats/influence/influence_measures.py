"""``influence_measures``: the measures of influence side by side, with the large ones marked."""

import math

import numpy as np
import pandas as pd
from scipy import special

from pystatmod.formulas.calls import Call
from pystatmod.rbase.conditions import StatModError, quiet_floats
from pystatmod.rbase.printing.abbreviate import abbreviate
from pystatmod.rbase.printing.console import for_console
from pystatmod.rbase.printing.formatting import (
    NOT_A_NUMBER,
    check_digits,
    format_numbers,
    round_digits,
)
from pystatmod.rbase.printing.print_ import show_frame, show_matrix
from pystatmod.rbase.values.arrays import Mask, Matrix
from pystatmod.rbase.values.labels import name_index
from pystatmod.rbase.values.make_names import make_names
from pystatmod.rbase.values.rlist import RList
from pystatmod.stats.fit_data import frame_of
from pystatmod.stats.influence.deletion import warn_of_signs
from pystatmod.stats.influence.influence import Influence, deletion_of
from pystatmod.stats.linear_fit import LinearFit


class InfluenceMeasures(RList):
    """The measures in ``infmat``, and in ``is_inf`` whether each is large."""

    infmat: pd.DataFrame
    is_inf: pd.DataFrame
    call: Call

    def _heading(self, title: str) -> str:
        return f"{title} of\n\t {' '.join(self['call'].to_text().splitlines())} :"

    def to_text(self, digits: int | None = None) -> str:
        table = self["infmat"].set_axis(make_names(self["infmat"].columns, unique=True), axis=1)
        table["inf"] = np.where(self["is.inf"].to_numpy().any(axis=1), "*", " ")
        body = show_frame(table, check_digits(digits, 3))
        return f"{self._heading('Influence measures')}\n\n{body}"

    def summary(self, digits: int = 2) -> pd.DataFrame:
        """Print the rows that are marked, and return their measures."""
        marks = self["is.inf"].to_numpy()
        marked = marks.any(axis=1)
        table: pd.DataFrame = self["infmat"][marked]
        print(for_console(self._heading("Potentially influential observations")))
        if not len(table):
            print("NONE")
            return table
        texts = np.array(format_numbers(round_digits(table.to_numpy(), digits)))
        cells = np.char.add(
            texts.reshape(table.shape, order="F"), np.where(marks[marked], "_*", "")
        )
        print(for_console(f"\n{show_matrix(cells, table.index, table.columns, quote=False)}"))
        return table


def _are_large(measures: Matrix, rank: int, cases: int) -> Mask:
    """The cutoffs of Belsley, Kuh and Welsch (1980), and the median of F for Cook's distance."""
    if cases <= rank:
        raise StatModError(
            f"too few cases with a leverage above 0: {cases}, for {rank} coefficients"
        )
    share = rank / (cases - rank)
    median = special.fdtri(rank, cases - rank, 0.5)
    cutoffs = [*[1.0] * rank, 3 * math.sqrt(share), 3 * share, median, 3 * rank / cases]
    large = np.empty(measures.shape, dtype=bool, order="F")
    for column, cutoff in enumerate(cutoffs):
        centre = float(column == rank + 1)
        large[:, column] = np.abs(measures[:, column] - centre) > cutoff
    return large


@quiet_floats
def influence_measures(model: LinearFit, infl: Influence | None = None) -> InfluenceMeasures:
    """The usual measures of each row's influence. R: ``influence.measures``.

    ``summary`` of the result prints just the rows that stand out.

    Returns
    -------
    InfluenceMeasures
        ``infmat``, with the ``dfbetas``, ``dffits``, covariance ratio, Cook's distance and leverage
        of each row; ``is_inf``, which tells the large ones; and ``call``.

    Examples
    --------
    >>> measures = influence_measures(glm("dist ~ speed", data=data("cars")))
    >>> measures.infmat.index[measures.is_inf.any(axis=1)].tolist()
    [1, 2, 23, 49, 50]
    """
    deletion = deletion_of(model, infl)
    frame_of(model)
    warn_of_signs(model, "influence_measures")
    rank, hat, index = model["rank"], deletion.hat, deletion.index
    variance = np.nansum(deletion.residuals**2) / model["df.residual"]
    measures = np.empty((len(hat), rank + 4), order="F")
    measures[:, :rank] = deletion.scaled_changes(model.glm_state)
    measures[:, rank + 1] = (deletion.sigma**2 / variance) ** rank / (1 - hat)
    for column in (*range(rank), rank + 1):
        np.putmask(measures[:, column], ~np.isfinite(measures[:, column]), NOT_A_NUMBER)
    measures[:, rank] = deletion.fit_changes()
    measures[:, rank + 2] = deletion.cook(model._dispersion(), rank)
    measures[:, rank + 3] = hat
    large = _are_large(measures, rank, int(np.count_nonzero(hat > 0)))
    names = ["1_" if name == "(Intercept)" else name for name in model.glm_state.kept_names or ()]
    columns = [*(f"dfb.{name}" for name in abbreviate(names)), "dffit", "cov.r", "cook.d", "hat"]
    return InfluenceMeasures(
        {
            "infmat": pd.DataFrame(measures, index, name_index(columns), copy=False),
            "is.inf": pd.DataFrame(large, index, name_index(columns), copy=False),
            "call": model["call"],
        }
    )
