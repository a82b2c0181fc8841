"""The inverse Gaussian distribution."""
