"""Scaling the columns or rows of a matrix."""

import numpy as np

from pystatmod import *

A = np.arange(1, 13).reshape(3, 4, order="F")
A
matvec(A, [1, 2, 3, 4])
vecmat([1, 2, 3], A)
