"""Estimating the coefficients and smoothness of a ``gam``."""
