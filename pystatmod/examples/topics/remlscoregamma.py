"""Approximate REML for a gamma model of weld strength"""

# Reproduces the figures of R's help page ?statmod::remlscoregamma.
import pandas as pd

from pystatmod import *

# The experiment's factors are coded -1 and 1. Turn them into indicators of the high level.
welding = data("welding")
high = (welding > 0).astype(float).assign(Intercept=1.0)
mean_terms = ["Intercept", "Drying", "Material"]
spread_terms = ["Intercept", "Material", "Method", "Preheating"]

# Each coefficient is the effect of a factor on the log of the dispersion.
fit = remlscoregamma(welding.Strength, X=high[mean_terms], Z=high[spread_terms])
effects = pd.DataFrame({"estimate": fit.gamma.ravel(), "se": fit.se_gam}, index=spread_terms)
effects.assign(z=effects.estimate / effects.se)
