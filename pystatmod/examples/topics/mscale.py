"""A robust scale beside the standard deviation"""

# Reproduces the figures of R's help page ?statmod::mscale.
import pandas as pd

from pystatmod import *

# The two agree on normal data. One wild value ruins the standard deviation alone.
set_seed(1)
samples = pd.DataFrame({"clean": rnorm(100)})
samples["one outlier"] = [1000, *samples.clean[1:]]
pd.DataFrame({"sd": samples.std(), "mscale": samples.apply(mscale)})
