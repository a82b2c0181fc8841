"""The pytest plugin that provides ``r_regression``.

pytest loads this module in every project that has pystatmod installed. It therefore stands outside
the package, and imports none of it until a test asks for the fixture.
"""

from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from pystatmod.crosscheck.fixture import RRegression

_TESTS = pytest.StashKey[dict[Path, set[str]]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("pystatmod").addoption(
        "--r-live",
        action="store_true",
        help="check r_regression tests against live R, and fail if R is missing",
    )


@pytest.hookimpl(hookwrapper=True, trylast=True)
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, None]:
    """Note each module's tests before any is deselected, so that a record's name is stable."""
    outcome = yield
    if outcome.excinfo is None:
        tests = collector.config.stash.setdefault(_TESTS, {}).setdefault(collector.path, set())
        found = [node for node in outcome.get_result().result if isinstance(node, pytest.Item)]
        tests.update(node.nodeid.partition("::")[2] for node in found)


@pytest.fixture
def r_regression(request: pytest.FixtureRequest) -> "RRegression":
    """Compare a result with R's answer: recorded where R is present, replayed where it is not."""
    from pystatmod.crosscheck.fixture import RRegression

    return RRegression(request, request.config.stash.get(_TESTS, {}).get(request.path, ()))
