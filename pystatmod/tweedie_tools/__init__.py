"""R's tweedie package."""
