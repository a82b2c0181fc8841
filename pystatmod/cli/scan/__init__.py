"""``pystatmod scan``: from PLINK's files to a table, a plot and a summary."""
