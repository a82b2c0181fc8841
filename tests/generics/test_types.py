"""What a user's type checker knows."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def test_mypy_knows_the_results_and_reports_wrong_arguments():
    for module in ("mypy", "pandas-stubs"):
        pytest.importorskip(module)
    # From the root, mypy takes the strict settings and shares its cache with scripts/lint.
    program = Path(__file__).with_name("typed_program.py")
    command = [sys.executable, "-m", "mypy", program]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
