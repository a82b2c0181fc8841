"""Makers of random cases, one file for each area.

Each has ``generate(rng: numpy.random.Generator) -> Case``, and ``CASES``, its share of a full run.
A generator never runs pystatmod to decide what to allow, and never stops R on purpose.
"""
