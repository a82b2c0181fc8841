"""Double generalized linear models: blood clotting times"""

# Reproduces the figures of R's help page ?dglm::dglm.
from pystatmod import *

# Clotting time falls as the concentration of plasma, u, rises. Does its spread change too?
# Fit two rival models of the dispersion, with one model of the mean.
clotting = data("clotting")
constant = dglm("lot1 ~ log(u)", "~1", data=clotting, family=Gamma)
varying = update(constant, dformula="~u")
spread = varying.dispersion_fit

# Compare their last lines: one more parameter lowers -2 log likelihood by about 10.
summary(constant)
summary(varying)

# The same gain as a likelihood-ratio test, in the row of the dispersion model.
anova(varying)

# A double glm is a pair of glms, and whatever takes a glm takes either of them.
plot(fitted(spread), residuals(spread), xlab="Fitted dispersion", ylab="Deviance residual")
summary_glm(varying)
summary(spread)
