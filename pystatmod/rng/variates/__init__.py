"""R's functions for random variates. Parameters are recycled along the draws."""
