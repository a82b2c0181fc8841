"""Variance components for petrol yield, with a random effect for each crude oil."""

import pandas as pd

from pystatmod import *

petrol = data("petrol")
out = mixedModel2("Y ~ SG + VP + V10 + EP", random="No", data=petrol)
pd.DataFrame({"varcomp": out.varcomp, "se": out.se_varcomp})
