"""Gamma location-scale additive model, on simulated data"""

# Reproduces the figures of R's help page ?mgcv::gammals.
import numpy as np
import pandas as pd

from pystatmod import *

# Four uniform covariates. The mean depends on x0 and x2, the scale on x1, and nothing on x3.
set_seed(9)
sim = pd.DataFrame({f"x{j}": runif(400) for j in range(4)})
two_humps = 2e5 * sim.x2**11 * (1 - sim.x2) ** 6 + 1e4 * sim.x2**3 * (1 - sim.x2) ** 10
truth = pd.DataFrame(
    {
        "mean": np.exp((2 * np.sin(np.pi * sim.x0) + two_humps) / 5),
        "log scale": np.exp(2 * sim.x1) / 2 - 2,
    }
)
phi = np.exp(truth["log scale"])
sim["y"] = rgamma(len(sim), shape=1 / phi, scale=truth["mean"] * phi)

# mgcv's manual was made with version 1.9. Starting values and rounding move the last digits.
fit = gam(["y ~ s(x0) + s(x2)", "~ s(x1) + s(x3)"], gammals, sim, mgcv_version="1.9")

# Check that the bases are large enough before reading the tests. They should clear x3 alone.
gam_check(fit)
summary(fit)

# The two columns of fitted values recover the truth.
for column, name in enumerate(truth):
    plot(truth[name], fitted(fit)[column], xlab=f"true {name}", ylab=f"fitted {name}")
    abline(0, 1, col=2)

plot(fit, pages=1)
