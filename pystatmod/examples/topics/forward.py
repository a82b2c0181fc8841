"""Forward selection of covariates."""

from pystatmod import *

set_seed(1)
y = rnorm(10)
x = rnorm(10 * 5).reshape(10, 5, order="F")
# The columns in the order they enter, counted from 0.
forward(y, x)
