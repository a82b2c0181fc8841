"""The chosen cases, one file for each area."""
