"""Runnable examples, one file per topic."""
