"""The mean t statistic between two groups of growth curves"""

# Reproduces the figures of R's help page ?statmod::meanT.
import numpy as np
import pandas as pd

from pystatmod import *

# Two groups of four individuals, each measured at three times, with no real difference.
set_seed(1)
control, treated = (np.column_stack([rnorm(4) for time in range(3)]) for group in range(2))

# Without missing values, the statistic is the plain mean of the t statistics at each time.
by_time = [meanT(control[:, [time]], treated[:, [time]]) for time in range(3)]
by_time
pd.Series({"their mean": np.mean(by_time), "meanT": meanT(control, treated)})

# The permutation tests use it unless they are given another statistic.
plants = data("PlantGrowth")
compareGrowthCurves(plants.group, plants[["weight"]], fun=meanT)
