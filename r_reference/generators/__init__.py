"""Makers of random cases, one file for each area.

Each has ``generate(rng: numpy.random.Generator) -> Case``, and ``CASES``, its share of a full run.
Data that are passed as a DataFrame in ``variables`` can be shuffled, to tell rounding noise from a
real disagreement.
"""
