"""Gaussian quadrature."""
