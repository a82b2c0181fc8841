"""Variance components for petrol yield, with a random effect for each crude oil"""

# Reproduces the figures of R's help page ?statmod::mixedModel2.
from pystatmod import *

# Runs from one crude oil, numbered No, are alike in ways that its measured properties miss.
fit = mixedModel2("Y ~ SG + VP + V10 + EP", random="No", data=data("petrol"))

# The variance between oils is barely larger than its standard error.
components = fit.varcomp.to_frame("variance").assign(se=fit.se_varcomp)
components.assign(share=components.variance / components.variance.sum())
