"""P-values from randomly drawn permutations"""

# Reproduces the figures of R's help page ?statmod::permp.
import pandas as pd

from pystatmod import *

# Of 99 random splits into two groups of six, suppose that up to five beat the observed one.
beaten = pd.Series(range(6))

# The plain share can be 0, and adding one to both counts is too cautious. The exact value allows
# for there being only 462 distinct splits, which permp can also work out from the group sizes.
pd.DataFrame(
    {
        "share": beaten / 99,
        "plus one": (beaten + 1) / 100,
        "exact": permp(beaten, 99, total_nperm=462),
        "from sizes": permp(beaten, 99, n1=6, n2=6),
    }
)
