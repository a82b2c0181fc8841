"""R's values inside a formula, and where its names are looked up."""
