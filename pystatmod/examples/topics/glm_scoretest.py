"""Pearson's test of independence as a score test"""

# Reproduces the figures of R's help page ?statmod::glm.scoretest.
import pandas as pd

from pystatmod import *

# Fit independence to a 2 by 2 table. Its squared Pearson residuals add up to Pearson's statistic.
cells = pd.DataFrame({"row": list("abab"), "column": list("AABB"), "count": [20, 40, 40, 30]})
independence = glm("count ~ row + column", poisson, cells)
pearson = (residuals(independence, type="pearson") ** 2).sum()

# The score test for giving one cell a parameter of its own is the same test, with a sign.
z = glm_scoretest(independence, (cells.row == "b") & (cells.column == "B"))
pd.Series({"z": z, "z squared": z**2, "Pearson": pearson})
