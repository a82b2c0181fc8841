import numpy as np
import pandas as pd

from pystatmod import Gamma, anova, data, dglm, lines, plot, predict, summary

clotting = data("clotting")
out = dglm("lot1 ~ log(u)", "~ u", data=clotting, family=Gamma)
out_summary = summary(out)
out_anova = anova(out)
print(out_summary)
print(out_anova)

grid = pd.DataFrame({"u": np.arange(5, 101)})
fitted_time = predict(out, grid, type="response")
plot(clotting.u, clotting.lot1, xlab="concentration (%)", ylab="clotting time (s)")
lines(grid.u, fitted_time, col=2)
