"""R's values and manners: lists, recycling, factors, conditions, printing and file readers."""
