"""Quantile residuals for Poisson, gamma and negative binomial fits"""

# Reproduces the figures of R's help page ?statmod::qresiduals.
import pandas as pd

from pystatmod import *

# Deviance residuals of small counts lie in bands, and those of skewed data are skewed. Quantile
# residuals are standard normal whenever the model is right, as both of these are.
set_seed(1)
counts = pd.DataFrame({"x": range(1, 21), "y": rpois(20, 4)})
scores = pd.DataFrame({"counts": qresiduals(glm("y ~ x", poisson, counts))})
skewed = counts.assign(y=rchisq(20, df=1))
scores["skewed"] = qresiduals(glm("y ~ 1", Gamma, skewed), dispersion=2)
scores.describe()
for name in scores:
    qqnorm(scores[name], main=name)
    abline(0, 1)

# Days absent from school. A size of 2 allows too little variance, so its residuals spread too far.
quine = data("quine")
fits = {
    "size 2": glm("Days ~ Age", negative_binomial(2), quine),
    "size estimated": glm_nb("Days ~ Age", quine),
}
absences = pd.DataFrame({name: qresiduals(fit) for name, fit in fits.items()})
absences.describe()
