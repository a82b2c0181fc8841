"""The location-scale families."""
