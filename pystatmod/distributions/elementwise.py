"""The type of a first argument whose labels a result keeps, whatever the parameters are."""

from typing import Any, TypeVar

import pandas as pd

Labelled = TypeVar("Labelled", "pd.Series[Any]", pd.DataFrame)
