"""When the iteration stops."""

import numpy as np
import pytest

import pystatmod as ps


@pytest.mark.parametrize("seed", range(4))
def test_an_exact_fit_converges_although_its_deviance_is_rounding_error(seed):
    rng = np.random.default_rng(seed)
    table = {"x": rng.uniform(1, 2, 6), "y": rng.uniform(1e6, 4e6, 6)}
    fit = ps.glm("y ~ poly(x, 5, raw=TRUE)", ps.tweedie(0), table)
    assert (fit.converged, fit.iter) == (True, 2)
    np.testing.assert_allclose(fit.fitted_values, table["y"], rtol=1e-4)
