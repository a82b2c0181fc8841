"""What to do with rows that have missing values."""

from collections.abc import Mapping
from typing import Any, Final, TypeVar, cast

import numpy as np
import pandas as pd

from pystatmod.formulas.values.columns import library_of, read_value
from pystatmod.formulas.values.kinds import missing_rows
from pystatmod.formulas.values.tables import Table, is_table
from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.values.arrays import Mask

Rows = TypeVar("Rows")


class NaAction(str):
    """R's ``na.omit``, ``na.exclude``, ``na.fail`` or ``na.pass``.

    Give one to a fit as ``na_action``, or call it on a table, a matrix or a vector. The first two
    drop the rows that have a missing value, ``na_fail`` refuses them and ``na_pass`` keeps them.

    Examples
    --------
    >>> na_omit(pd.DataFrame({"x": [1, None, 3], "g": ["a", "b", None]}))
         x  g
    0  1.0  a
    """

    @property
    def __name__(self) -> str:
        return self.replace(".", "_")

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    def __call__(self, object: Rows) -> Rows:
        if self == "na.pass":
            return object
        incomplete = _incomplete_rows(object)
        if self != "na.fail":
            return cast(Rows, _kept_rows(object, ~incomplete))
        if incomplete.any():
            raise StatModError(
                f"missing values in object: the first at position {incomplete.argmax()}"
            )
        return object


na_omit: Final = NaAction("na.omit")
na_exclude: Final = NaAction("na.exclude")
na_fail: Final = NaAction("na.fail")
na_pass: Final = NaAction("na.pass")


def _incomplete_rows(value: Any) -> Mask:
    if isinstance(value, pd.DataFrame):
        return np.asarray(value.isna().any(axis=1))
    if not is_table(value):
        return missing_rows(read_value(value, "object", copy=False))
    table = Table(value)
    gaps = [missing_rows(table.column(name)) for name in table]
    if len(set(map(len, gaps))) != 1 or not (table.rows is not None or isinstance(value, Mapping)):
        raise StatModError("object must be a table with columns of one length, or a vector")
    return np.asarray(np.any(gaps, axis=0))


def _kept_rows(value: Any, kept: Mask) -> Any:
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.loc[kept].copy()
    if isinstance(value, Mapping):
        return {name: _kept_rows(column, kept) for name, column in value.items()}
    if library_of(value) in ("polars", "pyarrow"):
        return value.filter(kept)
    if isinstance(value, list | tuple | range) or np.ndim(value) == 0:
        rows = value if np.iterable(value) and not isinstance(value, str) else [value]
        return [row for row, is_kept in zip(rows, kept, strict=True) if is_kept]
    return value[kept]


def read_na_action(na_action: object) -> str:
    """The rule for missing values under its R name. None means the default."""
    action = str(na_omit if na_action is None else na_action).replace("_", ".")
    if action not in (na_omit, na_exclude, na_fail, na_pass):
        raise StatModError(
            'na_action should be one of "na.omit", "na.exclude", "na.fail", "na.pass": '
            f"found {na_action!r}"
        )
    return action
