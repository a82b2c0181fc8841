import pytest

from pystatmod.crosscheck import RNotAvailable
from pystatmod.crosscheck.session import run_r


@pytest.fixture
def live_r(request):
    """Call it with the R packages needed. Without R it skips, or under --r-live fails."""

    def need(*packages):
        try:
            run_r("NULL", packages=packages)
        except RNotAvailable as error:
            if request.config.getoption("r_live") and error.missing not in packages:
                raise
            pytest.skip(f"{error.missing} is not installed")

    need()
    return need
