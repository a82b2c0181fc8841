"""Binomial tests between two libraries of tag counts"""

from scipy.stats import binomtest

from pystatmod import *

sage_test([0, 5, 10], [0, 30, 50], n1=10000, n2=15000)

# The same tests, one tag at a time
binomtest(5, 5 + 30, 10000 / 25000).pvalue
binomtest(10, 10 + 50, 10000 / 25000).pvalue
