"""Weighted least squares and IRLS, on bare arrays."""
