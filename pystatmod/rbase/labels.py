"""Labelling results, at a cost that suits a loop of small fits."""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.arrays import Matrix


@functools.lru_cache(maxsize=256)
def _shared_index(names: tuple[str, ...]) -> "pd.Index[Any]":
    return pd.Index(names)


def name_index(names: Iterable[str]) -> "pd.Index[Any]":
    # A view, so that naming one result's index does not name another's.
    index: pd.Index[Any] = _shared_index(tuple(names)).view()
    return index


def named_vector(values: np.ndarray[Any, Any], names: Iterable[str] | None) -> Any:
    """A Series of a copy of ``values``, or just the copy if there are no names."""
    if names is None:
        return values.copy()
    return pd.Series(values, index=name_index(names), copy=True)


def named_matrix(values: Matrix, rows: Iterable[str], columns: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame(values, index=name_index(rows), columns=name_index(columns), copy=False)
