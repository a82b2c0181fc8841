"""Forward selection of covariates"""

# Reproduces the figures of R's help page ?statmod::forward.
import pandas as pd

from pystatmod import *

# A response and five candidates, all of them noise.
set_seed(1)
noise = pd.DataFrame({name: rnorm(10) for name in ["y", "a", "b", "c", "d", "e"]})
candidates = noise.drop(columns="y")

# The result counts columns from 0, so it can index their names.
order = forward(noise.y, candidates)
pd.DataFrame({"column": order, "name": candidates.columns[order]}, index=range(1, 6))
