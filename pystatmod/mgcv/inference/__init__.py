"""Summaries, tests and predictions of a ``gam``."""
