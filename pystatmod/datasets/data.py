"""The data sets that R's examples use, as scripts/export_datasets.py wrote them from R."""

import csv
import difflib
import functools
import json
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.r_changes import Change
from pystatmod.rbase.values.factor import factor
from pystatmod.rbase.values.tables import RTable, row_index


def _read(file_name: str) -> str:
    return (resources.files("pystatmod.datasets") / "files" / file_name).read_text("utf-8")


@functools.cache
def _catalogue() -> dict[str, Any]:
    return dict(json.loads(_read("catalogue.json")))


def _column(cells: tuple[str, ...], description: dict[str, Any]) -> Any:
    if "levels" in description:
        return factor(cells, description["levels"], ordered=description["type"] == "ordered")
    if description["type"] == "integer" and all(cells):
        return np.array(cells, dtype=np.int64)
    return np.array([float(cell or "nan") for cell in cells])


def data(name: str | None = None) -> pd.DataFrame:
    """R's ``data``: a fresh copy of a shipped data set or, with no name, a table of them all.

    Factors keep R's levels and ordering. The index holds R's row names, so it counts from 1.
    A column of integers with missing values holds floats.

    Parameters
    ----------
    name : str, optional
        R's name for the data set. ``data()`` lists each with its R package and its source.

    Examples
    --------
    >>> print_(data("clotting").head(2))
       u lot1 lot2
    1  5  118   69
    2 10   58   35
    >>> data().loc["cars", "source"]
    'Ezekiel (1930)'
    """
    catalogue = _catalogue()
    if name is None:
        return RTable(
            catalogue.values(), index=list(catalogue), columns=["package", "title", "source"]
        )
    if not isinstance(name, str):
        raise StatModError(f'name must be text, as in data("cars"): found {type(name).__name__}')
    if name not in catalogue:
        by_lower_case = {known.lower(): known for known in catalogue}
        close = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
        hint = f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""
        raise StatModError(
            f"data set {name!r} not found.{hint} The data sets are: {', '.join(catalogue)}"
        )
    _, *rows = csv.reader(_read(f"{name}.csv").splitlines())
    row_names, *columns = zip(*rows, strict=True)
    if name == "LifeCycleSavings" and Change.GUATEMALA_IS_RESPELT.applies():
        row_names = tuple(row.replace("Guatamala", "Guatemala") for row in row_names)
    described = zip(catalogue[name]["columns"].items(), columns, strict=True)
    table = {label: _column(cells, description) for (label, description), cells in described}
    return pd.DataFrame(table, index=row_index(row_names))
