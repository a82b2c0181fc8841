"""From a syntax tree to the terms of a model."""
