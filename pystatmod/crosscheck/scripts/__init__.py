"""Checking a whole Python script against the R script that it was ported from."""
