"""MASS's negative binomial regression and other helpers."""
