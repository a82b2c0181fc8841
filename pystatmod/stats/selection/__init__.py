"""Changing a model, and choosing its terms."""
