"""The p-values of an analysis of deviance. They are nan where there is nothing to test."""

import math

import numpy as np
from scipy import special

from pystatmod.rbase.values.arrays import Vector


def chi_square_tail(statistics: Vector | float, df: Vector | float) -> Vector:
    return np.where(df > 0, special.chdtrc(df, statistics), np.nan)


def f_tail(statistics: Vector, df: Vector, residual_df: Vector | float) -> Vector:
    if np.all(residual_df == math.inf):
        return chi_square_tail(statistics * df, df)
    return np.where(df > 0, special.fdtrc(df, residual_df, statistics), np.nan)
