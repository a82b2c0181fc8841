"""Compare groups of growth curves"""

from pystatmod import *

# These curves have a single time. A larger nsim, such as 10000, gives finer p-values
plants = data("PlantGrowth")
set_seed(1)
compareGrowthCurves(plants.group, plants[["weight"]])
