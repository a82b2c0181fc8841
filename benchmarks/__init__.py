"""pystatmod's time and memory beside those of R and of other Python packages."""
