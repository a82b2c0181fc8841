"""PLINK's files: genotypes, and the tables of their samples and markers."""
