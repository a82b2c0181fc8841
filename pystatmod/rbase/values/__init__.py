"""R's values: lists, factors, labelled vectors and tables."""
