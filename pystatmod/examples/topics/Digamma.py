"""Testing for a trend in the dispersion of a gamma regression"""

# Reproduces the figures of R's help page ?statmod::Digamma.
import pandas as pd

from pystatmod import *

# These responses have one dispersion throughout, so the test should find no trend.
set_seed(1)
series = pd.DataFrame({"x": range(1, 21), "y": rchisq(20, df=1)})

# The unit deviances of a gamma fit follow the Digamma family, with a dispersion of 2.
mean_fit = glm("y ~ x", Gamma("log"), series)
series["deviance"] = mean_fit.family.dev_resids(series.y, fitted(mean_fit), 1)
trend = summary(glm("deviance ~ x", Digamma("log"), series), dispersion=2)
coef(trend)
