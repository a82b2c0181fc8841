"""From R's objects to Python's values."""
