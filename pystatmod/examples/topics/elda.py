"""Limiting dilution analysis of one group, and of four"""

# Reproduces the figures of R's help page ?statmod::elda.
import numpy as np
import pandas as pd

from pystatmod import *

# Do four kinds of cell differ in their frequency of stem cells? Each was given to six cultures
# at each of four doses, and the table counts the cultures that responded.
responding = pd.DataFrame(
    {"1": [2, 3, 2, 1], "2": [6, 5, 6, 1], "3": [2, 3, 4, 2], "4": [6, 6, 6, 1]},
    index=pd.Index([30000, 20000, 4000, 500], name="dose"),
)
assays = responding.reset_index().melt("dose", var_name="kind", value_name="positive")
elda(assays.positive, assays.dose, tested=6, group=assays.kind, test_unit_slope=True)

# One series of doubling doses. If one cell is enough for a response, the points lie on a line.
doubling = elda([2, 6, 9, 15, 21], dose=50 * 2 ** np.arange(5), tested=24, test_unit_slope=True)
plot(doubling)
doubling
