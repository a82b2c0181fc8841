"""The ``pystatmod`` command."""
