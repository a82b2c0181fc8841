"""Labelling results, at a cost that suits a loop of small fits."""

import contextlib
import functools
import importlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.values.arrays import Matrix

# pandas 3 has a constructor for libraries that skips the checks, and is five times as fast.
_from_blocks: Any = None
with contextlib.suppress(ImportError):
    _from_blocks = importlib.import_module("pandas.api.internals").create_dataframe_from_blocks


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
    """A DataFrame that takes over ``values``."""
    index, header = name_index(rows), name_index(columns)
    if _from_blocks is None or not values.size:
        return pd.DataFrame(values, index=index, columns=header, copy=False)
    frame: pd.DataFrame = _from_blocks([(values.T, np.arange(len(header)))], index, header)
    return frame
