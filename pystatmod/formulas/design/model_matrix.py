"""``model_matrix`` of a formula."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.formulas.design.design import Design, build_design
from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.frame.model_frame import Levels, with_levels
from pystatmod.formulas.frame.model_table import restored
from pystatmod.formulas.frame.na_action import na_pass
from pystatmod.formulas.syntax.tree import Name, Number, join
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms, as_terms
from pystatmod.formulas.values.scope import Scope
from pystatmod.formulas.values.tables import Index
from pystatmod.rbase.input_kinds import TableLike
from pystatmod.rbase.values.tables import RTable


def design_table(design: Design, index: Index) -> RTable:
    """A design as R's model matrix: labelled, with ``assign`` and ``contrasts`` in ``attrs``."""
    table = RTable(np.asarray(design.matrix), index=index, columns=design.column_names)
    table.attrs = {"assign": design.assign.tolist(), "contrasts": design.contrasts}
    return table


def model_matrix_default(
    object: str | Formula | Terms,
    data: TableLike | None = None,
    contrasts_arg: Mapping[str, Any] | None = None,
    xlev: Levels | None = None,
    *,
    env: Mapping[str, Any] | None = None,
) -> RTable:
    """R's ``model.matrix``: the design matrix of a formula. ``model_matrix(object)`` calls this.

    Parameters
    ----------
    object : str, formula or terms
    data : table, optional
        Incomplete rows are dropped, unless it came from ``model_frame``.
    contrasts_arg : dict, optional
        For each factor a name such as ``"contr.sum"``, a function such as ``contr_sum``, or a
        matrix with a row for each level.
    xlev : dict, optional
        The levels to give each factor.
    env : dict, optional
        Further variables and functions.

    Returns
    -------
    DataFrame
        ``attrs["assign"]`` gives each column's term (0 for the intercept), and
        ``attrs["contrasts"]`` each factor's contrast.

    Examples
    --------
    >>> model_matrix("~ f * x", {"f": ["a", "b", "b"], "x": [1, 2, 3]})
      (Intercept) fb x fb:x
    0           1  0 1    0
    1           1  1 2    2
    2           1  1 3    3
    """
    scope = Scope(data, env)
    if isinstance(data, pd.DataFrame) and isinstance(data.attrs.get("terms"), Terms):
        frame = _from_model_frame(as_terms(object, scope.table), data, scope)
    else:
        frame = with_levels(build_frames([object], scope)[0], xlev)
    return design_table(build_design(replace(frame, suspect=()), contrasts_arg), frame.index)


def _from_model_frame(terms: Terms, table: pd.DataFrame, scope: Scope) -> Frame:
    """A frame from a table in which ``log(x)`` is already a column."""
    names = [Name(name) for name in terms.variable_names]
    [frame] = build_frames(
        [Formula(None, join("+", [Number(1.0), *names]))], scope, na_action=na_pass
    )
    shells = table.attrs.get("shells", {})
    values = {name: restored(value, shells.get(name)) for name, value in frame.values.items()}
    return replace(frame, terms=terms, values=values)
