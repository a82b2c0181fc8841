"""Hommel's procedure for multiple tests"""

# Reproduces the figures of R's help page ?statmod::hommel.test.
import pandas as pd

from pystatmod import *

# The ten smallest p-values from a hundred true hypotheses.
set_seed(1)
tests = pd.DataFrame({"p": runif(100)}).nsmallest(10, "p")

# A hypothesis is kept just when its adjusted p-value is above the level, 0.05.
tests["kept"] = hommel_test(tests.p)
tests["adjusted"] = p_adjust(tests.p, "hommel")
tests
