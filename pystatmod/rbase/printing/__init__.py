"""R's printed output."""
