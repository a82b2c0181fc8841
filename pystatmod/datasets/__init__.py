"""The data sets that the examples use."""
