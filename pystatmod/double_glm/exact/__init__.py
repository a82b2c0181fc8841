"""Fitting a double glm to the optimum of its likelihood."""
