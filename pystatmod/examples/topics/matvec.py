"""Scaling the columns or rows of a matrix"""

# Reproduces the figures of R's help page ?statmod::matvec.
import pandas as pd

from pystatmod import *

# Both functions keep the labels of a table.
table = pd.DataFrame({"a": [1, 2, 3], "b": [4, 5, 6], "c": [7, 8, 9], "d": [10, 11, 12]})

# A vector on the left scales the rows, as diag(v) @ M would.
vecmat(range(1, 4), table)

# A vector on the right scales the columns, as M @ diag(v) would.
matvec(table, range(1, 5))
