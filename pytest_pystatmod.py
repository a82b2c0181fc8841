"""The r_regression fixture for pytest."""
