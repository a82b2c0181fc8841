"""The inverse Gaussian distribution"""

# Reproduces the figures of R's help page ?statmod::invgauss.
import pandas as pd

from pystatmod import *

# 1 - 1e-20 rounds to 1, so ask for so extreme a quantile by its upper tail or by its logarithm.
skewed = {"mean": 1.5, "dispersion": 0.7}
extreme = [qinvgauss(1e-20, **skewed, lower_tail=False), qinvgauss(-1e-20, **skewed, log_p=True)]
extreme

# The distribution function finds the way back with all its digits.
pinvgauss(extreme, **skewed, lower_tail=False)

# Random draws, with the density and the probability at each.
set_seed(1)
draws = pd.DataFrame({"x": rinvgauss(10, shape=2)})
draws.assign(density=dinvgauss(draws.x, shape=2), probability=pinvgauss(draws.x, shape=2))
