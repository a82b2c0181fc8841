import numpy as np
import pandas as pd

from pystatmod import abline, data, plot, print_, remlscore

welding = data("welding")
upper = (welding[["Drying", "Material", "Method", "Preheating"]] + 1) / 2
X = pd.DataFrame({"1": 1, "B": upper.Drying, "C": upper.Material})
Z = pd.DataFrame({"1": 1, "C": upper.Material, "H": upper.Method, "I": upper.Preheating})
out = remlscore(welding.Strength, X, Z)
estimates = pd.DataFrame({"gamma": np.ravel(out.gamma), "SE": np.ravel(out.se_gam)}, Z.columns)
print_(estimates)

residual = welding.Strength - np.ravel(out.mu)
plot(np.sqrt(out.phi), residual, xlab="fitted SD", ylab="residual")
abline(h=0, lty=2)
