"""R's d, p and q functions of counts, one help page to a file."""
