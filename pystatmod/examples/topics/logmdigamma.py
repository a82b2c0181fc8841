"""log(x) - digamma(x) without cancellation."""

import numpy as np
from scipy.special import digamma

from pystatmod import *

# Subtracting loses every digit.
np.log(1e15) - digamma(1e15)
logmdigamma(1e15)
