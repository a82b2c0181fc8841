"""From R text to a syntax tree, and back."""
