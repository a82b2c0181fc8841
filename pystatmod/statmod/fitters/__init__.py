"""Damped fitters of gamma and negative binomial regressions."""
