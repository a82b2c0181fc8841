"""Likelihoods, intervals and adjusted p-values."""
