"""Quantile residuals for Poisson, gamma and negative binomial fits."""

import numpy as np

from pystatmod import *

# Counts give residuals without the usual bands.
set_seed(1)
y = rpois(20, lambda_=4)
x = np.arange(1, 21)
qr = qresiduals(glm("y ~ x", family=poisson))
qqnorm(qr)
abline(0, 1)
summary(qr)

# Very skewed responses give residuals that are close to normal.
y = rchisq(20, df=1)
qr = qresiduals(glm("y ~ 1", family=Gamma), dispersion=2)
qqnorm(qr)
abline(0, 1)
summary(qr)

# The negative binomial size may be given or estimated.
quine = data("quine")
summary(qresiduals(glm("Days ~ Age", family=negative_binomial(2), data=quine)))
summary(qresiduals(glm_nb("Days ~ Age", link="log", data=quine)))
