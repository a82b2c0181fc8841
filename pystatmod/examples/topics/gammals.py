"""Gamma location-scale additive model, on simulated data"""

import numpy as np

from pystatmod import *

n = 400
set_seed(9)
x0, x1, x2, x3 = runif(n), runif(n), runif(n), runif(n)
# The mean depends on x0 and x2, and the scale on x1. Nothing depends on x3.
f0 = 2 * np.sin(np.pi * x0)
f1 = np.exp(2 * x1)
f2 = 0.2 * x2**11 * (10 * (1 - x2)) ** 6 + 10 * (10 * x2) ** 3 * (1 - x2) ** 10
mu = np.exp((f0 + f2) / 5)
th = np.exp(f1 / 2 - 2)
y = rgamma(n, shape=1 / th, scale=mu * th)

# mgcv's manual was made with version 1.9. Starting values and rounding move the last digits.
b1 = gam(["y ~ s(x0) + s(x2)", "~ s(x1) + s(x3)"], family=gammals, mgcv_version="1.9")
plot(b1, pages=1)
summary(b1)
gam_check(b1)

# Column 0 of the fitted values is the mean, and column 1 the log scale.
plot(mu, fitted(b1)[0], ylab="fitted mean")
abline(0, 1, col=2)
plot(np.log(th), fitted(b1)[1], xlab="log(th)", ylab="fitted log scale")
abline(0, 1, col=2)
