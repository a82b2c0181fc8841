"""The inverse Gaussian distribution"""

from pystatmod import *

set_seed(1)
q = rinvgauss(10, mean=1, dispersion=0.5)
# The distribution function turns the draws into uniform ones
pinvgauss(q, mean=1, dispersion=0.5)

# A quantile far out in the right tail
qinvgauss(1e-20, mean=1.5, dispersion=0.7, lower_tail=False)
# The same one, from the log of its left tail
qinvgauss(-1e-20, mean=1.5, dispersion=0.7, log_p=True)
