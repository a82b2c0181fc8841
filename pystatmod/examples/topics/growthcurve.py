"""Compare groups of growth curves"""

# Reproduces the figures of R's help page ?statmod::compareGrowthCurves.
from pystatmod import *

# Each plant was weighed once, so its curve is a table row of one column.
plants = data("PlantGrowth")
curves = plants[["weight"]]
curves.groupby(plants.group, observed=True).mean()

# Test each pair of groups. The default of 100 permutations gives only rough p-values.
set_seed(1)
rough = compareGrowthCurves(plants.group, curves, verbose=False)
rough

# For figures to report, take many more.
compareGrowthCurves(plants.group, curves, nsim=10_000, verbose=False)
