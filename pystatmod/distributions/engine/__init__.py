"""What turns the mathematics of a distribution into its d, p and q functions."""
