"""The fastest path: Gaussian fits from the sums within each class of genotype."""
