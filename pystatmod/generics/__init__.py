"""R's generic functions: each chooses the method for the class of its first argument."""
