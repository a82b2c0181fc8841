"""Limiting dilution analysis."""
