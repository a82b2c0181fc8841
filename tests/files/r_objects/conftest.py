import warnings

import pytest

from pystatmod import DataWarning, load
from r_reference.sample_files import FOLDER


@pytest.fixture(scope="session")
def saved():
    """Load one of the files that R wrote for these tests, and give its warnings too."""

    def loaded(name):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            objects = load(FOLDER / name)
        return objects, [str(warning.message) for warning in caught]

    return loaded
