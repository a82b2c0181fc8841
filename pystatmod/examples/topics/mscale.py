"""A robust scale beside the standard deviation."""

from pystatmod import *

set_seed(1)
u = rnorm(100)
u.std(ddof=1)
mscale(u)
