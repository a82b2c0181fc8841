"""Smooth terms: their bases, constraints and penalties."""
