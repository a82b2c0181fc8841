"""Hommel's procedure for multiple tests"""

import numpy as np
import pandas as pd

from pystatmod import *

set_seed(1)
p = np.sort(runif(100))[:10]
pd.DataFrame({"p": p, "adjusted": p_adjust(p, "hommel"), "kept": hommel_test(p)})
