"""Comparison of results with R's."""
