"""From terms and data to the model frame."""
