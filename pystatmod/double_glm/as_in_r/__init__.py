"""Fitting a double glm step for step as R does."""
