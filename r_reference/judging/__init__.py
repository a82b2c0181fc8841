"""Deciding what a comparison with R has shown."""
