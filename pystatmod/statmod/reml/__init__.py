"""REML for variance components and dispersion models."""
