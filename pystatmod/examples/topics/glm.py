"""Generalized linear models: counts, an offset, clotting times and a terms object"""

import math

import pandas as pd

from pystatmod import *

# A randomised controlled trial, from Dobson (1990), page 93.
counts = pd.Series([18, 17, 15, 20, 10, 20, 25, 13, 12], index=range(1, 10))
outcome = gl(3, 1, 9)
treatment = gl(3, 3)
print_(pd.DataFrame({"treatment": treatment, "outcome": outcome, "counts": counts}))
glm_D93 = glm("counts ~ outcome + treatment", family=poisson())
anova(glm_D93)
summary(glm_D93)

# Four ways to the same AIC.
A0 = AIC(glm_D93)
A0
ll = logLik(glm_D93)
ll
A1 = -2 * ll + 2 * ll.df
A2 = glm_D93.family.aic(counts, mu=fitted(glm_D93), wt=1) + 2 * len(coef(glm_D93))
all(math.isclose(A0, other) for other in (A1, A2, glm_D93.aic))

# An offset, from Venables and Ripley (2002), page 189.
anorexia = data("anorexia")
anorex_1 = glm("Postwt ~ Prewt + Treat + offset(Prewt)", family=gaussian, data=anorexia)
summary(anorex_1)

# Gamma responses, from McCullagh and Nelder (1989), pages 300 to 302.
clotting = data("clotting")
summary(glm("lot1 ~ log(u)", data=clotting, family=Gamma))
summary(glm("lot2 ~ log(u)", data=clotting, family=Gamma))

# An aliased column has no coefficient, or is an error if you prefer.
fS = glm("lot2 ~ log(u) + log(u^2)", data=clotting, family=Gamma)
fS
try:
    update(fS, singular_ok=False)
except StatModError as error:
    print(error)

# Preferences between two detergents, from Ries and Smith (1963). A terms object can keep each
# interaction where it is written, and not after all the main effects.
hard = [68, 42, 42, 30, 37, 52, 24, 43]
medium = [66, 50, 33, 23, 47, 55, 23, 47]
soft = [63, 53, 29, 27, 57, 49, 19, 29]
detergent = {
    "Fr": hard + medium + soft,
    "Soft": gl(3, 8, labels=["Hard", "Medium", "Soft"]),
    "M.user": gl(2, 4, 24, labels=["N", "Y"]),
    "Temp": gl(2, 2, 24, labels=["Low", "High"]),
    "Brand": gl(2, 1, 24, labels=["X", "M"]),
}
no_preference = glm("Fr ~ M.user * Temp * Soft + Brand", poisson, detergent)
in_order = terms("Fr ~ M.user * Temp * Soft + Brand * M.user * Temp", keep_order=True)
preference = glm(in_order, poisson, detergent)
summary(preference, correlation=True, symbolic_cor=True)
anova(no_preference, preference)
