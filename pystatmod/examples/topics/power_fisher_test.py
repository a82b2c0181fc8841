"""The power of Fisher's exact test"""

# Reproduces the figures of R's help page ?statmod::power.fisher.test.
import pandas as pd

from pystatmod import *

# How large must two groups be to tell a rate of 50% from one of 90%? R's page tries 20.
power = pd.Series(
    {size: power_fisher_test(0.5, 0.9, size, size, rng=RRandom(1)) for size in (10, 20, 30, 40)}
)
power
