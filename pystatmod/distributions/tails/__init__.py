"""Tail probabilities and their ingredients, on bare arrays."""
