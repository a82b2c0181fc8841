"""The power of Fisher's exact test"""

from pystatmod import *

# Groups of 20 tell 50% from 90% about three times in four
set_seed(1)
power_fisher_test(0.5, 0.9, 20, 20)
