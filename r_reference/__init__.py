"""Cases that run in R and in pystatmod, and the answers that R gave."""
