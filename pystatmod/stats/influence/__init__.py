"""What each observation does to a fit."""
