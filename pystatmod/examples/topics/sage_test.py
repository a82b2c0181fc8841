"""Binomial tests between two libraries of tag counts"""

# Reproduces the figures of R's help page ?statmod::sage.test.
import pandas as pd
from scipy.stats import binomtest

from pystatmod import *

# Three tags, counted in libraries of 10,000 and 15,000.
tags = pd.DataFrame({"first": [0, 5, 10], "second": [0, 30, 50]})
tags["p"] = sage_test(tags["first"], tags["second"], n1=10_000, n2=15_000)

# A tag that is equally common in both has 40% of its counts in the first, and that is the test.
tags["binomial"] = [
    binomtest(first, first + second, 0.4).pvalue if first + second else 1.0
    for first, second in zip(tags["first"], tags["second"], strict=True)
]
tags
