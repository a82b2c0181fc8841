"""The statmod package, one file per help page."""
