"""Quantile residuals and the moments of the unit deviance."""
