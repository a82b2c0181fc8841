"""The pytest plugin that provides ``r_regression``.

pytest loads this module in every project that has pystatmod installed. It therefore stands outside
the package, and imports none of it until a test asks for the fixture.
"""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pystatmod.crosscheck.fixture import RRegression


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("pystatmod").addoption(
        "--r-live",
        action="store_true",
        help="check r_regression tests against live R, and fail if R is missing",
    )


@pytest.fixture
def r_regression(request: pytest.FixtureRequest) -> "RRegression":
    """Compare a result with R's answer: recorded where R is present, replayed where it is not."""
    from pystatmod.crosscheck.fixture import RRegression

    return RRegression(request)
