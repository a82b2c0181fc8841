"""Limiting dilution analysis of one group, and of four."""

from pystatmod import *

Dose = [50, 100, 200, 400, 800]
Responses = [2, 6, 9, 15, 21]
out = elda(Responses, Dose, tested=24, test_unit_slope=True)
out
plot(out)

# With several groups there is also a test of whether their frequencies differ.
Dose = [30000, 20000, 4000, 500] * 4
Responses = [2, 3, 2, 1, 6, 5, 6, 1, 2, 3, 4, 2, 6, 6, 6, 1]
elda(Responses, Dose, tested=6, group=gl(4, 4), test_unit_slope=True)
