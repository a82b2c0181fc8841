"""R's d, p and q functions of continuous distributions, one help page to a file."""
