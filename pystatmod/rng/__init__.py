"""R's random streams."""
