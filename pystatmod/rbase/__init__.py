"""R's values and manners: lists, recycling, factors, conditions and printing."""
