"""Smooths, REML and gam."""
