"""The mean t statistic between two groups of growth curves"""

from pystatmod import *

set_seed(1)
y1 = rnorm(12).reshape(4, 3, order="F")
y2 = rnorm(12).reshape(4, 3, order="F")
meanT(y1, y2)

# It is the default statistic of the permutation tests
plants = data("PlantGrowth")
compareGrowthCurves(plants.group, plants[["weight"]])
