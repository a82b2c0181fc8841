import numpy as np
import pandas as pd
import pytest

import pystatmod

pytest_plugins = ["pytester"]


def pytest_addoption(parser, pluginmanager):
    # An installed pystatmod registers its plugin itself; a bare checkout does not.
    if not pluginmanager.has_plugin("pystatmod"):
        pluginmanager.import_plugin("pytest_pystatmod")


@pytest.fixture(autouse=True)
def _exports_in_doctests(request):
    if isinstance(request.node, pytest.DoctestItem):
        exports = {name: getattr(pystatmod, name) for name in pystatmod.__all__}
        # Examples run as a user's script does, so that formulas find their variables.
        request.node.dtest.globs = {**exports, "np": np, "pd": pd, "__name__": "__main__"}
