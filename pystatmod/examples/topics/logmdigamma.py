"""log(x) - digamma(x) without cancellation"""

# Reproduces the figures of R's help page ?statmod::logmdigamma.
import numpy as np
import pandas as pd
from scipy import special

from pystatmod import *

# The difference tends to 1 / (2 x). Plain subtraction loses digits as x grows, and at last all.
x = 10.0 ** np.arange(0, 16, 3)
pd.DataFrame({"x": x, "logmdigamma": logmdigamma(x), "subtracted": np.log(x) - special.digamma(x)})
