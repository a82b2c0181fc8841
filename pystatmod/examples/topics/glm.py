"""Generalized linear models: clotting times, an offset, counts and a terms object"""

# Reproduces the figures of R's help page ?stats::glm.
import pandas as pd

from pystatmod import *

# Gamma responses: two lots of clotting agent, from McCullagh and Nelder (1989), pages 300 to 302.
clotting = data("clotting")
first_lot = glm("lot1 ~ log(u)", Gamma, clotting)
second_lot = update(first_lot, "lot2 ~ .")
summary(first_lot)
summary(second_lot)

# log(u^2) is twice log(u), so it gets no coefficient. singular_ok=False makes that an error.
update(second_lot, ". ~ . + log(u^2)")
try:
    update(second_lot, ". ~ . + log(u^2)", singular_ok=False)
except StatModError as error:
    print(error)

# An offset turns a model of weight after treatment into one of weight gained. The data are from
# Venables and Ripley (2002), page 189.
anorexia = data("anorexia")
summary(glm("Postwt ~ Prewt + Treat + offset(Prewt)", gaussian, anorexia))

# Independence in a table of treatments by outcomes, from Dobson (1990), page 93.
table = [[18, 17, 15], [20, 10, 20], [25, 13, 12]]
trial = pd.DataFrame(
    [(str(i), str(j), count) for i, row in enumerate(table, 1) for j, count in enumerate(row, 1)],
    columns=["treatment", "outcome", "counts"],
    index=range(1, 10),
)
independence = glm("counts ~ outcome + treatment", poisson, trial)
summary(independence)
anova(independence)

# The AIC is -2 log likelihood, plus 2 for each of the five coefficients.
logLik(independence)
AIC(independence)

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
