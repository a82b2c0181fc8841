"""Approximate REML for a gamma model of weld strength."""

import pandas as pd

from pystatmod import *

welding = data("welding")
X = pd.DataFrame({"1": 1, "B": (welding.Drying + 1) / 2, "C": (welding.Material + 1) / 2})
Z = pd.DataFrame(
    {"1": 1, "C": X.C, "H": (welding.Method + 1) / 2, "I": (welding.Preheating + 1) / 2}
)
out = remlscoregamma(welding.Strength, X, Z)
pd.DataFrame({"Estimate": out.gamma[:, 0], "SE": out.se_gam})
