"""Double generalized linear models: blood clotting times"""

from pystatmod import *

clotting = data("clotting")

# A constant dispersion. This is the gamma glm, but with the dispersion by maximum likelihood.
out = dglm("lot1 ~ log(u)", "~1", data=clotting, family=Gamma)
summary(out)

# Let the dispersion change with the concentration of plasma.
out2 = dglm("lot1 ~ log(u)", "~u", data=clotting, family=Gamma)
summary(out2)
anova(out2)

# Each submodel is a glm in its own right.
summary_glm(out2)
summary(out2.dispersion_fit)

# Check the dispersion model by its residuals.
plot(fitted(out2.dispersion_fit), residuals(out2.dispersion_fit))
