"""A common negative binomial dispersion for a table of counts."""

from pystatmod import *

# The counts have dispersion 1 / size = 2 / 3, which Pearson's method tends to underestimate.
set_seed(1)
y = rnbinom(10 * 4, mu=4, size=1.5).reshape(10, 4, order="F")
fit = fitNBP(y, group=[1, 1, 2, 2], lib_size=[50000] * 4)
fit.dispersion
logratio = fit.coef.to_numpy() @ [-1, 1]
logratio
