"""Judges for answers that R cannot vouch for. No numerical code here comes from pystatmod."""
