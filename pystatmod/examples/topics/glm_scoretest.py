"""Pearson's test of independence as a score test."""

import numpy as np

from pystatmod import *

y = np.array([20, 40, 40, 30])
table = y.reshape(2, 2)
expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
((table - expected) ** 2 / expected).sum()

# The same statistic comes from testing the interaction in a Poisson model.
a = gl(2, 1, 4)
b = gl(2, 2, 4)
fit = glm("y ~ a + b", family=poisson)
z = glm_scoretest(fit, [0, 0, 0, 1])
z**2
