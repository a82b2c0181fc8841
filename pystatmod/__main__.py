"""``python -m pystatmod``."""

import sys

from pystatmod.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
