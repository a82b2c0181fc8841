"""A scan of genetic markers for effects on the variance of a trait"""

import numpy as np

from pystatmod import *

# 400 people and 100 markers. Marker 24 (from 0) raises the variance, and marker 69 the mean.
set_seed(1)
genotypes = rbinom(400 * 100, 2, 0.3).reshape((400, 100), order="F")
age = runif(400, 20, 70)
y = rnorm(400, 0.02 * age + 0.6 * genotypes[:, 69], np.exp(0.4 * genotypes[:, 24]))

# One double glm for each marker, which stands for snp in both formulas.
s = dglm_scan("y ~ age + snp", "~ snp", over={"snp": genotypes}, lrt=True, robust=True)
summary(s, top=3)

# The likelihood-ratio tests tell the two kinds of marker apart.
s.lrt_p_value.loc[[24, 69]]

plot(s)
