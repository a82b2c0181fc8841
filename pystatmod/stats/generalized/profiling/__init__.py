"""Profile-likelihood intervals: R's where they are sound, and otherwise by root finding."""
