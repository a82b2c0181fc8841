"""From formula text to syntax tree, terms, model frame and model matrix."""
