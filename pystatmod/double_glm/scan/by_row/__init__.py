"""The general path: a batch of columns fitted together, row by row."""
