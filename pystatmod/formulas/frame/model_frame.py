"""``model_frame`` of a formula."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pystatmod.formulas.frame.frame import Frame, build_frames
from pystatmod.formulas.frame.na_action import na_omit
from pystatmod.formulas.frame.newdata import on_levels
from pystatmod.formulas.terms.formula import Formula
from pystatmod.formulas.terms.terms_formula import Terms
from pystatmod.formulas.values.kinds import Factor
from pystatmod.formulas.values.scope import Scope
from pystatmod.rbase.checking import checked
from pystatmod.rbase.conditions import StatModError, warn
from pystatmod.rbase.input_kinds import TableLike, VectorLike
from pystatmod.rbase.values.cells import as_text
from pystatmod.rbase.values.rlist import RList
from pystatmod.rbase.values.tables import RTable

Levels = Mapping[str, Sequence[Any]]


def with_levels(frame: Frame, xlev: Levels | None) -> Frame:
    if xlev is None:
        return frame
    if not isinstance(xlev, Mapping | RList):
        raise StatModError(f"xlev must be a dict of lists of levels: found {type(xlev).__name__}")
    values = dict(frame.values)
    for name, levels in xlev.items():
        value = values.get(name)
        if isinstance(value, Factor):
            if value.contrasts is not None:
                warn(f"contrasts dropped from factor {name}")
            values[name] = on_levels(value, list(map(as_text, levels)), name)
        else:
            warn(f"variable '{name}' is not a factor")
    return replace(frame, values=values)


@checked()
def model_frame_default(
    formula: str | Formula | Terms,
    data: TableLike | None = None,
    subset: VectorLike | None = None,
    na_action: str | None = na_omit,
    drop_unused_levels: bool = False,
    xlev: Levels | None = None,
    *,
    env: Mapping[str, Any] | None = None,
    **extras: Any,
) -> RTable:
    """R's ``model.frame``: the variables of a formula. ``model_frame(formula)`` calls this.

    Parameters
    ----------
    formula : str, formula or terms
    data : table, optional
    subset : str, mask or positions from 0, optional
    na_action : {"na.omit", "na.exclude", "na.fail", "na.pass"}
    drop_unused_levels : bool
    xlev : dict, optional
        The levels to give each factor.
    env : dict, optional
        Further variables and functions.
    **extras
        Further columns, such as ``weights=``, as arrays or R text.

    Returns
    -------
    DataFrame
        One column for each variable, in which a matrix is a column of arrays. ``attrs["terms"]``
        holds the terms.

    Examples
    --------
    >>> model_frame("lot1 ~ log(u)", data("clotting"), subset="u > 60")
      lot1   log(u)
    8   19 4.382027
    9   18 4.605170
    """
    [frame] = build_frames(
        [formula],
        Scope(data, env),
        extras=extras,
        subset=subset,
        na_action=na_action,
        drop_unused_levels=drop_unused_levels and not xlev,
        keep_dates=True,
    )
    return with_levels(frame, xlev).to_pandas()
