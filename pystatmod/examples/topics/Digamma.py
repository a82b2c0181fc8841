"""Testing for a trend in the dispersion of a gamma regression."""

import numpy as np

from pystatmod import *

set_seed(1)
y = rchisq(20, df=1)
x = np.arange(1, 21)
out_gam = glm("y ~ x", family=Gamma(link="log"))
d = residuals(out_gam) ** 2
out_dig = glm("d ~ x", family=Digamma(link="log"))
summary(out_dig, dispersion=2)
