import numpy as np

from pystatmod import gam, gammals, plot, rgamma, runif, set_seed, summary

n = 400
set_seed(9)
x0, x1, x2, x3 = runif(n), runif(n), runif(n), runif(n)
f2 = 0.2 * x2**11 * (10 * (1 - x2)) ** 6 + 10 * (10 * x2) ** 3 * (1 - x2) ** 10
mu = np.exp((2 * np.sin(np.pi * x0) + f2) / 5)
th = np.exp(np.exp(2 * x1) / 2 - 2)
y = rgamma(n, shape=1 / th, scale=mu * th)

b1 = gam(["y ~ s(x0) + s(x2)", "~ s(x1) + s(x3)"], family=gammals)
b1_summary = summary(b1)
print(b1_summary)
plot(b1, pages=1)
