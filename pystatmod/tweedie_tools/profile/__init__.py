"""Choosing the Tweedie power by profile likelihood."""
