"""P-values from randomly drawn permutations"""

from pystatmod import *

# Two groups of six can be split in 462 ways, so these agree
permp(range(6), nperm=99, n1=6, n2=6)
permp(range(6), nperm=99, total_nperm=462)
